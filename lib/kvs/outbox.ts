/** Messages that wait for a socket, or for their turn under the service's rate limits. */
import { KvsError } from './errors';
import type { KvsMessage } from './messages';

type MessageType = KvsMessage['type'];

const PER_SECOND: Record<MessageType, number> = { offer: 5, answer: 5, candidate: 20 };
/** The limits are per second, with a margin, since jitter may bring two bursts closer together. */
const WINDOW_MS = 1250;
const MAX_WAITING = 1024;
/** As long as the service keeps a message, by default. */
const MAX_WAIT_MS = 60_000;

export interface TextSocket {
  /** False if it took nothing. */
  send(text: string): boolean;
}

interface Entry {
  type: MessageType;
  clientId: string | undefined;
  text: string;
  settle(error?: Error): void;
}

export class Outbox {
  readonly #waiting = new Set<Entry>();
  /** The times of the latest sends of each type, oldest first. */
  readonly #sentAt: Record<MessageType, number[]> = { offer: [], answer: [], candidate: [] };
  #socket: TextSocket | undefined;
  #timer: NodeJS.Timeout | undefined;

  setSocket(socket: TextSocket | undefined): void {
    this.#socket = socket;
    this.#flush();
  }

  /** Resolves when the socket has taken it. */
  add(message: Omit<Entry, 'settle'>, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#waiting.size >= MAX_WAITING) {
        throw new KvsError('QueueFull', `${MAX_WAITING} messages are waiting to be sent already`);
      }
      const settle = (error?: Error) => {
        this.#waiting.delete(entry);
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
        if (error === undefined) resolve();
        else reject(error);
      };
      const entry = { ...message, settle };
      const abort = () => settle(signal?.reason as Error);
      const timer = setTimeout(() => {
        settle(new KvsError('Timeout', `The ${entry.type} was not sent within ${MAX_WAIT_MS} ms`));
      }, MAX_WAIT_MS);
      signal?.addEventListener('abort', abort);
      this.#waiting.add(entry);
      this.#flush();
    });
  }

  close(reason: Error): void {
    this.setSocket(undefined);
    for (const entry of this.#waiting) entry.settle(reason);
  }

  /** One recipient's messages keep their order, and hold up no other's. */
  #flush(): void {
    clearTimeout(this.#timer);
    if (!this.#socket) return;
    const now = performance.now();
    const held = new Set<string | undefined>();
    let nextTurn = Infinity;
    for (const entry of this.#waiting) {
      if (held.has(entry.clientId)) continue;
      const times = this.#sentAt[entry.type];
      const turn = (times.at(-PER_SECOND[entry.type]) ?? -Infinity) + WINDOW_MS;
      if (turn > now) {
        held.add(entry.clientId);
        nextTurn = Math.min(nextTurn, turn);
        continue;
      }
      if (!this.#socket.send(entry.text)) return;
      if (times.push(now) > PER_SECOND[entry.type]) times.shift();
      entry.settle();
    }
    if (held.size > 0) this.#timer = setTimeout(() => this.#flush(), nextTurn - now);
  }
}
