import { optional, toInstance } from '../../platform/arguments';
import { KeepAlive } from '../../platform/keep-alive';
import { queueTask } from '../../platform/tasks';

/** Leaving a `for await` loop closes it, and it ends when its track does. */
export interface TrackReader<T> extends AsyncIterableIterator<T> {
  /** How many items it has lost by being read too slowly. */
  readonly dropped: number;
  close(): void;
}

/** A bounded native queue on a track. */
export interface TrackQueue<T> {
  readonly dropped: number;
  readonly closed: boolean;
  /** The error with which the queue has closed itself, if any. */
  readonly failure?: Error;
  /** Undefined if the queue is empty. `readable` is then called when an item arrives. */
  take(): T | undefined;
  close(): void;
}

export interface QueueEvents {
  readable(): void;
  /** Not raised for a queue that was closed from the start. */
  closed(): void;
}

export interface ReaderSettings {
  signal: AbortSignal | undefined;
  /** Its items come from the codec pool, so the process must run while one is awaited. */
  keepsAlive: boolean;
}

type OpenQueue<T> = (events: QueueEvents) => TrackQueue<T>;

const DONE = { done: true, value: undefined } as const;
/** A loop that always finds an item waiting would otherwise never let the event loop turn. */
const MAX_RUN_MS = 5;

class QueueReader<T> implements TrackReader<T> {
  readonly #queue: TrackQueue<T>;
  readonly #signal: AbortSignal | undefined;
  readonly #waiting: ((result: Promise<IteratorResult<T>> | IteratorResult<T>) => void)[] = [];
  readonly #keepAlive: KeepAlive | undefined;
  /** For the next `next()` to throw. */
  #unreported: { reason: unknown } | undefined;
  /** When it last began to return items without yielding to the event loop. */
  #runStartMs: number | undefined;

  constructor(open: OpenQueue<T>, { signal, keepsAlive }: ReaderSettings) {
    this.#signal = signal;
    this.#keepAlive = keepsAlive ? new KeepAlive(this) : undefined;
    this.#queue = open({ readable: () => this.#serve(), closed: () => this.#finish() });
    if (signal?.aborted) this.#abort();
    else if (!this.#queue.closed) signal?.addEventListener('abort', this.#abort);
  }

  get dropped(): number {
    return this.#queue.dropped;
  }

  next(): Promise<IteratorResult<T>> {
    if (this.#queue.closed) return this.#end();
    const value = this.#waiting.length === 0 ? this.#takeUnlessOverdue() : undefined;
    if (value !== undefined) return Promise.resolve({ done: false, value });
    this.#keepAlive?.set(true);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  return(): Promise<IteratorResult<T>> {
    this.close();
    return Promise.resolve(DONE);
  }

  close(): void {
    this.#queue.close();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #takeUnlessOverdue(): T | undefined {
    if (this.#runStartMs !== undefined && performance.now() - this.#runStartMs > MAX_RUN_MS) {
      queueTask(() => this.#serve());
      return undefined;
    }
    const value = this.#queue.take();
    if (value !== undefined) this.#runStartMs ??= performance.now();
    return value;
  }

  #serve(): void {
    this.#runStartMs = undefined;
    while (this.#waiting.length > 0) {
      const value = this.#queue.take();
      if (value === undefined) return;
      this.#waiting.shift()?.({ done: false, value });
    }
    this.#keepAlive?.set(false);
  }

  readonly #abort = (): void => {
    this.#unreported = { reason: this.#signal?.reason };
    this.close();
  };

  #finish(): void {
    this.#signal?.removeEventListener('abort', this.#abort);
    this.#keepAlive?.set(false);
    if (this.#queue.failure) this.#unreported = { reason: this.#queue.failure };
    for (const resolve of this.#waiting.splice(0)) resolve(this.#end());
  }

  #end(): Promise<IteratorResult<T>> {
    const unreported = this.#unreported;
    this.#unreported = undefined;
    return unreported ? Promise.reject(unreported.reason as Error) : Promise.resolve(DONE);
  }
}

export function readQueue<T>(open: OpenQueue<T>, settings: ReaderSettings): TrackReader<T> {
  const signal = optional(settings.signal, (value) => toInstance(value, AbortSignal, 'signal'));
  return new QueueReader(open, { ...settings, signal });
}
