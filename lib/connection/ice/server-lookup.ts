/** From the configured STUN and TURN URLs to addresses that the addon can use. */
import { isIP } from 'node:net';
import { MAX_ICE_SERVERS } from '../../native/contract';
import type { IceServerSettings } from '../../native/settings';
import { present } from '../../platform/arguments';
import { nodeDns, nodeTls } from '../../platform/builtins';
import type { RTCIceServer } from '../configuration/configuration';
import { parseServerUrl } from '../configuration/server-url';

export interface LookupListener {
  found(server: IceServerSettings): void;
  unreachable(url: string, reason: string): void;
  skipped(url: string, reason: string): void;
  /** Called exactly once, and nothing is called after it. */
  done(): void;
}

/** One address of each family, so that a name with many does not cost an allocation for each. */
async function addressesOf(host: string): Promise<string[]> {
  if (isIP(host)) return [host];
  const all = await nodeDns().lookup(host, { all: true });
  return [4, 6].flatMap((wanted) => all.find(({ family }) => family === wanted)?.address ?? []);
}

export class ServerLookup {
  readonly #listener: LookupListener;
  readonly #ca: string[];
  readonly #timeoutMs: number;
  readonly #pending = new Set<{ url: string }>();
  readonly #timer: NodeJS.Timeout | undefined;
  #room = MAX_ICE_SERVERS;
  #finished = false;

  constructor(
    servers: RTCIceServer[],
    { ca, timeoutMs }: { ca: string[]; timeoutMs: number },
    listener: LookupListener,
  ) {
    this.#listener = listener;
    this.#ca = ca;
    this.#timeoutMs = timeoutMs;
    for (const server of servers) {
      for (const url of [server.urls].flat()) this.#start(url, server);
    }
    if (this.#pending.size === 0) this.finish();
    else this.#timer = setTimeout(() => this.timeOut(), timeoutMs);
  }

  /** Reports the names that have not resolved yet, and gives up on them. */
  timeOut(): void {
    for (const { url } of this.#pending) {
      this.#listener.unreachable(url, `Its name did not resolve within ${this.#timeoutMs} ms`);
    }
    this.finish();
  }

  /** Gives up on them silently. */
  finish(): void {
    if (this.#finished) return;
    this.#finished = true;
    this.#pending.clear();
    clearTimeout(this.#timer);
    this.#listener.done();
  }

  #start(url: string, { username, credential }: RTCIceServer): void {
    const { relay, protocol, host, port } = parseServerUrl(url);
    if (protocol === 'dtls') return this.#listener.skipped(url, 'TURN over DTLS is not supported');
    if (!relay && protocol === 'tls') {
      return this.#listener.skipped(url, 'STUN over TLS gives no address that a peer could use');
    }
    if (this.#pending.size >= MAX_ICE_SERVERS) return this.#skipAsTooMany(url);

    const settings = present({
      url,
      protocol,
      port,
      ...(relay && { username, password: credential }),
      ...(protocol === 'tls' && {
        hostname: host,
        trustedRoots: [...this.#ca, ...nodeTls().rootCertificates].join('\n'),
      }),
    });
    const entry = { url };
    this.#pending.add(entry);
    const settle = (report: () => void) => {
      if (!this.#pending.delete(entry)) return;
      report();
      if (this.#pending.size === 0) this.finish();
    };
    addressesOf(host).then(
      (addresses) =>
        settle(() => addresses.forEach((address) => this.#add({ ...settings, address }))),
      (error: Error) => settle(() => this.#listener.unreachable(url, error.message)),
    );
  }

  #add(server: IceServerSettings): void {
    if (this.#room-- > 0) this.#listener.found(server);
    else this.#skipAsTooMany(server.url);
  }

  #skipAsTooMany(url: string): void {
    this.#listener.skipped(url, `only ${MAX_ICE_SERVERS} server addresses are used`);
  }
}
