import { networkInterfaces } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { MAX_LOCAL_ADDRESSES } from '../../native/contract';
import { domError } from '../../platform/errors';
import type { NetworkSettings } from '../configuration/network-settings';

/** These need a zone to be bound or reached, which a candidate cannot carry. */
const IPV6_LINK_LOCAL = /^fe[89ab].:/i;

const RECENT_MS = 100;

let recent: { at: number; addresses: string[] } | undefined;

/** Out of descriptors, Node says only "Unknown system error 24". */
function listInterfaces(): ReturnType<typeof networkInterfaces> {
  try {
    return networkInterfaces();
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    const cause = getSystemErrorMap().get(-Math.abs(errno))?.[1] ?? message;
    throw domError('OperationError', `Cannot list the network interfaces: ${cause}`);
  }
}

/** The addresses to gather on. Interfaces are read anew, so a restart follows a move. */
export function localAddresses(
  { addresses, interfaceFilter }: NetworkSettings,
  interfaces = listInterfaces,
): string[] {
  if (addresses && !interfaceFilter) return addresses;
  const all = Object.entries(interfaces()).flatMap(([name, entries = []]) =>
    entries.map(({ address, internal: loopback }) => ({ name, address, loopback })),
  );
  const allows = (name: string, address: string) =>
    !interfaceFilter || interfaceFilter(name, address);
  if (addresses) {
    const nameOf = (address: string) => all.find((entry) => entry.address === address)?.name ?? '';
    return addresses.filter((address) => allows(nameOf(address), address));
  }
  const allowed = all.filter(
    ({ name, address }) => !IPV6_LINK_LOCAL.test(address) && allows(name, address),
  );
  const outward = allowed.filter(({ loopback }) => !loopback);
  const chosen = (outward.length > 0 ? outward : allowed).map(({ address }) => address);
  return [...new Set(chosen)].slice(0, MAX_LOCAL_ADDRESSES);
}

/**
 * For a connection's first gathering. Listing takes milliseconds on a host with many interfaces, so
 * a crowd that joins at once with the default settings shares one list.
 */
export function firstLocalAddresses(network: NetworkSettings): string[] {
  if (network.addresses || network.interfaceFilter) return localAddresses(network);
  const now = performance.now();
  if (!recent || now - recent.at > RECENT_MS) recent = { at: now, addresses: localAddresses({}) };
  return recent.addresses;
}
