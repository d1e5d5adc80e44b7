/**
 * Resolves the `.local` names behind which browsers hide their addresses (RFC 6762). This is only
 * a help: a peer that can reach us is found by its own checks. So every failure here is silent,
 * and nothing here keeps the process alive.
 */
import type { Socket } from 'node:dgram';
import { isIPv4 } from 'node:net';
import { nodeDgram } from '../../platform/builtins';
import { decodeAddresses, encodeQueries } from './dns-message';

const GROUP = '224.0.0.251';
const PORT = 5353;
const QUERY_INTERVAL_MS = 1000;
const QUERIES_PER_NAME = 3;
/** In the whole process. */
const MAX_LOOKUPS = 1024;

interface Lookup {
  name: string;
  interfaces: string[];
  finish(address?: string): void;
}

const lookups = new Set<Lookup>();
/** Open only while there are lookups. */
let querier: Querier | undefined;

function ignore(): void {}

class Querier {
  readonly #socket: Socket = nodeDgram().createSocket({ type: 'udp4', reuseAddr: true }).unref();
  readonly #joined = new Set<string>();
  /** The interface is a setting of the socket, so one query must leave before the next is set up. */
  #turn: Promise<unknown>;

  constructor() {
    this.#socket.on('error', ignore).on('message', (message) => {
      const addresses = new Map<string, string>();
      for (const { name, address } of decodeAddresses(message)) {
        if (!addresses.has(name) || isIPv4(address)) addresses.set(name, address);
      }
      if (addresses.size === 0) return;
      for (const lookup of lookups) {
        if (addresses.has(lookup.name)) lookup.finish(addresses.get(lookup.name));
      }
    });
    // Where the port is taken, sending binds another, and responders then answer to that one.
    this.#turn = new Promise((resolve) => {
      this.#socket
        .once('error', resolve)
        .bind({ port: PORT, exclusive: true }, () => resolve(true));
    });
  }

  ask(lookup: Lookup): void {
    for (const address of lookup.interfaces) {
      for (const query of encodeQueries(lookup.name)) {
        this.#turn = this.#turn
          .then(() => lookups.has(lookup) && this.#send(query, address))
          .catch(ignore);
      }
    }
  }

  close(): void {
    this.#socket.close();
  }

  #send(query: Buffer, address: string): Promise<unknown> {
    if (!this.#joined.has(address)) {
      this.#joined.add(address);
      this.#socket.addMembership(GROUP, address);
    }
    this.#socket.setMulticastInterface(address);
    return new Promise((resolve) => this.#socket.send(query, PORT, GROUP, resolve));
  }
}

export function isMdnsName(address: string): boolean {
  return /^[a-z0-9-]{1,63}\.local$/i.test(address);
}

/**
 * Asks on the interfaces that have `localAddresses`. Calls `done` once and later, without an
 * address if none came or the lookup was cancelled. Returns the function that cancels it, or
 * undefined if no lookup could be started.
 */
export function resolveMdns(
  name: string,
  localAddresses: string[],
  done: (address?: string) => void,
): (() => void) | undefined {
  const interfaces = localAddresses.filter((address) => isIPv4(address));
  if (interfaces.length === 0 || lookups.size >= MAX_LOOKUPS) return undefined;

  let queriesLeft = QUERIES_PER_NAME;
  const ask = () => (queriesLeft-- > 0 ? (querier ??= new Querier()).ask(lookup) : lookup.finish());
  const timer = setInterval(ask, QUERY_INTERVAL_MS).unref();
  const lookup: Lookup = {
    name: name.toLowerCase(),
    interfaces,
    finish(address) {
      if (!lookups.delete(lookup)) return;
      clearInterval(timer);
      if (lookups.size === 0) {
        querier?.close();
        querier = undefined;
      }
      done(address);
    },
  };
  lookups.add(lookup);
  ask();
  return () => lookup.finish();
}
