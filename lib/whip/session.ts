import { MediaStream, RTCPeerConnection, type RTCConfiguration } from '../api';
import {
  afterClose,
  checkInteger,
  defineEventTarget,
  fireWith,
  queueTask,
  toDictionary,
  TypedEventTarget,
  type EventHandler,
} from '../internal';

/** By this end, by the other, for want of a connection in time, or by an error. */
export type SessionCloseReason = 'closed' | 'ended' | 'timeout' | 'failed';

export interface SessionCloseEvent extends Event {
  readonly reason: SessionCloseReason;
}

export interface SessionEventMap {
  close: SessionCloseEvent;
}

export interface SessionOptions {
  /** For the session's connection. Its `bundlePolicy` is always 'max-bundle'. */
  configuration?: RTCConfiguration;
  /** How long a session may be without a connection, at its start or later. The default is 30 s. */
  timeoutMs?: number;
}

const DEFAULT_TIMEOUT_MS = 30_000;
const MAX_TIMEOUT_MS = 3_600_000;

/** @internal */
export function checkTimeout(timeoutMs = DEFAULT_TIMEOUT_MS): number {
  return checkInteger(timeoutMs, 1, MAX_TIMEOUT_MS, 'timeoutMs');
}

/** Either end of a WHIP or WHEP session: a connection that is closed once it is of no more use. */
export class Session extends TypedEventTarget<SessionEventMap> {
  declare onclose: EventHandler<Session, SessionCloseEvent>;

  readonly #connection: RTCPeerConnection;
  readonly #stream = new MediaStream();
  readonly #timeoutMs: number;
  readonly #closing = new AbortController();
  #deadline: NodeJS.Timeout | undefined;
  #lastWarning = 'The connection failed';

  /** @internal */
  constructor({ configuration, timeoutMs }: SessionOptions) {
    super();
    this.#timeoutMs = checkTimeout(timeoutMs);
    const pc = new RTCPeerConnection({
      ...toDictionary(configuration, 'configuration'),
      bundlePolicy: 'max-bundle',
    });
    this.#connection = afterClose(pc, () => this.end('closed'));
    pc.on('track', ({ track }) => this.#stream.addTrack(track));
    pc.on('warning', ({ message }) => (this.#lastWarning = message));
    pc.on('connectionstatechange', () => this.watch());
  }

  get connection(): RTCPeerConnection {
    return this.#connection;
  }

  /** The tracks that are published or watched. */
  get stream(): MediaStream {
    return this.#stream;
  }

  get closed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Closes the connection at once, and resolves when the other end has been told. Never rejects. */
  close(): Promise<void> {
    this.end('closed');
    return Promise.resolve();
  }

  /** @internal Aborted on closing, with an error that says why. */
  get signal(): AbortSignal {
    return this.#closing.signal;
  }

  /** @internal */
  end(reason: SessionCloseReason, error: unknown = this.#explain(reason)): void {
    if (this.closed) return;
    clearTimeout(this.#deadline);
    this.#closing.abort(error);
    this.#connection.close();
    queueTask(() => fireWith<SessionCloseEvent>(this, 'close', { reason }));
  }

  /** @internal Settles as `work` does, or on closing: what `close()` overtakes never settles. */
  whileOpen<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const abort = () => reject(signal.reason as Error);
      signal.addEventListener('abort', abort);
      void work()
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', abort));
    });
  }

  /** @internal Starts the wait for a connection, and is called again whenever its state changes. */
  watch(): void {
    if (this.closed) return;
    const { connectionState } = this.#connection;
    const dtls = this.#connection.getReceivers().find(({ transport }) => transport)?.transport;
    dtls?.addEventListener('statechange', this.#endIfPeerClosed);
    if (connectionState === 'connected') {
      clearTimeout(this.#deadline);
      this.#deadline = undefined;
    } else if (connectionState === 'failed') {
      // The warning that says why may come just behind the state.
      queueTask(() => queueTask(() => this.end('failed')));
    } else {
      this.#deadline ??= setTimeout(() => this.end('timeout'), this.#timeoutMs);
    }
  }

  readonly #endIfPeerClosed = (): void => {
    const states = this.#connection.getReceivers().map(({ transport }) => transport?.state);
    if (states.includes('closed')) this.end('ended');
  };

  #explain(reason: SessionCloseReason): Error {
    switch (reason) {
      case 'closed':
        return new DOMException('The session is closed', 'InvalidStateError');
      case 'ended':
        return new Error('The other end closed the session');
      case 'timeout':
        return new DOMException(`No connection within ${this.#timeoutMs} ms`, 'TimeoutError');
      case 'failed':
        return new Error(this.#lastWarning);
    }
  }
}

defineEventTarget(Session, ['close']);
