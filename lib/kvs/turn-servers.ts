/** The channel's TURN servers, whose passwords last only minutes. */
import type { RTCIceServer } from '../api';
import { parseServerUrl } from '../internal';
import { isPermanent, KvsError, toKvsError } from './errors';
import { fieldsOf, listOf, textOf, type Fields } from './json';
import { ServiceBackoff } from './waiting';

const RENEWAL_MARGIN_MS = 60_000;
const USUAL_TTL_SECONDS = 300;
const MAX_TTL_SECONDS = 86_400;
const RETRY_WHEN_DENIED_MS = 5 * 60_000;

/** The service also lists TURN over DTLS, which would only raise a warning on each connection. */
function isUsable(url: unknown): url is string {
  try {
    return typeof url === 'string' && parseServerUrl(url).protocol !== 'dtls';
  } catch {
    return false;
  }
}

function toServers(entry: Fields): RTCIceServer[] {
  const urls = listOf(entry.Uris).filter(isUsable);
  const [username, credential] = [textOf(entry.Username), textOf(entry.Password)];
  return urls.length > 0 && username && credential ? [{ urls, username, credential }] : [];
}

function lifetimeMsOf({ Ttl }: Fields): number {
  return 1000 * (typeof Ttl === 'number' && Ttl >= 1 ? Ttl : USUAL_TTL_SECONDS);
}

export class TurnServers {
  readonly #fetch: () => Promise<Fields>;
  readonly #report: (error: KvsError) => void;
  readonly #backoff = new ServiceBackoff();
  #servers: RTCIceServer[] = [];
  #expiresAt = 0;
  #latest: Promise<Fields> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(fetch: () => Promise<Fields>, report: (error: KvsError) => void) {
    this.#fetch = fetch;
    this.#report = report;
  }

  get current(): RTCIceServer[] {
    return performance.now() < this.#expiresAt ? structuredClone(this.#servers) : [];
  }

  /**
   * Fetches the servers and schedules the next refresh. It never rejects: many calls need no relay.
   */
  async refresh(): Promise<void> {
    clearTimeout(this.#timer);
    const askedAt = performance.now();
    const request = (this.#latest = this.#fetch());
    const outcome = await request.catch((error) => toKvsError(error, 'NetworkError'));
    if (request !== this.#latest) return;
    if (outcome instanceof KvsError) {
      this.#refreshIn(isPermanent(outcome) ? RETRY_WHEN_DENIED_MS : this.#backoff.next());
      return this.#report(outcome);
    }
    const entries = listOf(outcome.IceServerList).map(fieldsOf);
    const lifetimes = entries.length > 0 ? entries.map(lifetimeMsOf) : [lifetimeMsOf({})];
    const lifetimeMs = lifetimes.reduce((a, b) => Math.min(a, b), 1000 * MAX_TTL_SECONDS);
    this.#servers = entries.flatMap(toServers);
    this.#expiresAt = askedAt + lifetimeMs;
    this.#backoff.reset();
    this.#refreshIn(Math.max(lifetimeMs - RENEWAL_MARGIN_MS, lifetimeMs / 2));
  }

  /** Asks again soon, but not at once: whatever prompts this may be repeated. */
  refreshSoon(): void {
    this.#refreshIn(this.#backoff.next());
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#latest = undefined;
    this.#servers = [];
  }

  #refreshIn(delayMs: number): void {
    clearTimeout(this.#timer);
    this.#latest = undefined;
    this.#timer = setTimeout(() => void this.refresh(), delayMs);
  }
}
