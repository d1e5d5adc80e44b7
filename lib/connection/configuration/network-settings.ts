import { isIP, SocketAddress } from 'node:net';
import { MAX_LOCAL_ADDRESSES } from '../../native/contract';
import {
  checkInteger,
  MAX_UINT16,
  optional,
  present,
  toDictionary,
  toList,
} from '../../platform/arguments';
import { nodeCrypto } from '../../platform/builtins';
import { expected } from '../../platform/errors';

/** Beyond the standard: where a connection listens, and what it tells the peer about that. */
export interface NetworkSettings {
  /** Return false to leave out an address. `name` is that of its interface. */
  interfaceFilter?: (name: string, address: string) => boolean;
  /** Bind only these. The default is every interface, or loopback when there is no other. */
  addresses?: string[];
  /** The first and the last port that may be bound. */
  portRange?: [number, number];
  /** One UDP port, shared by every connection that names it. */
  udpPort?: number;
  /** One passive ICE-TCP port, shared likewise. */
  tcpPort?: number;
  /** Signalled in place of the bound addresses, for a host behind 1:1 NAT or in a container. */
  announcedAddresses?: string[];
  iceLite?: boolean;
  /** The longest wait for a server's name to resolve, and for its answer. The default is 3,000. */
  gatherTimeoutMs?: number;
  /** PEM certificates to trust for `turns:` servers, besides Node's roots. */
  ca?: string | Buffer | (string | Buffer)[];
}

const MAX_GATHER_TIMEOUT_MS = 600_000;
const MAX_CA_BYTES = 2 * 1024 * 1024;

function toAddress(value: unknown, name: string): string {
  const family = typeof value === 'string' && !value.includes('%') ? isIP(value) : 0;
  const address =
    family &&
    new SocketAddress({ address: String(value), family: family === 4 ? 'ipv4' : 'ipv6' }).address;
  if (!address || address === '0.0.0.0' || address === '::') {
    throw new TypeError(expected(`each of ${name}`, 'the IP address of one host', value));
  }
  return address;
}

function toAddresses(values: string[], name: string): string[] {
  const addresses = [...new Set(toList(values, name).map((value) => toAddress(value, name)))];
  checkInteger(addresses.length, 0, MAX_LOCAL_ADDRESSES, `the number of ${name}`);
  return addresses;
}

function toPort(value: unknown, name: string): number {
  return checkInteger(value, 1, MAX_UINT16, name);
}

function toPortRange(value: [number, number]): [number, number] {
  const [first, last] = toList(value, 'network.portRange');
  const min = toPort(first, 'network.portRange[0]');
  return [min, checkInteger(last, min, MAX_UINT16, 'network.portRange[1]')];
}

function toPem(value: string | Buffer): string {
  const pem = String(value);
  try {
    new (nodeCrypto().X509Certificate)(pem);
  } catch (cause) {
    throw new TypeError(expected('network.ca', 'certificates in PEM', pem), { cause });
  }
  return pem;
}

function toCa(value: Required<NetworkSettings>['ca']): string[] {
  const pems = [value].flat().map(toPem);
  checkInteger(Buffer.byteLength(pems.join()), 0, MAX_CA_BYTES, 'the bytes in network.ca');
  return pems;
}

export function toNetworkSettings(value: NetworkSettings): NetworkSettings {
  const given = toDictionary(value, 'network');
  const { interfaceFilter, iceLite } = given;
  if (interfaceFilter !== undefined && typeof interfaceFilter !== 'function') {
    throw new TypeError(expected('network.interfaceFilter', 'a function', interfaceFilter));
  }
  if (iceLite !== undefined && typeof iceLite !== 'boolean') {
    throw new TypeError(expected('network.iceLite', 'true or false', iceLite));
  }
  return present({
    interfaceFilter,
    addresses: optional(given.addresses, (list) => toAddresses(list, 'network.addresses')),
    portRange: optional(given.portRange, toPortRange),
    udpPort: optional(given.udpPort, (port) => toPort(port, 'network.udpPort')),
    tcpPort: optional(given.tcpPort, (port) => toPort(port, 'network.tcpPort')),
    announcedAddresses: optional(given.announcedAddresses, (list) =>
      toAddresses(list, 'network.announcedAddresses'),
    ),
    iceLite,
    gatherTimeoutMs: optional(given.gatherTimeoutMs, (ms) =>
      checkInteger(ms, 1, MAX_GATHER_TIMEOUT_MS, 'network.gatherTimeoutMs'),
    ),
    ca: optional(given.ca, toCa),
  });
}
