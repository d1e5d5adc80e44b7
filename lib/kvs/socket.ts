import type { IncomingMessage } from 'node:http';
import { WebSocket } from 'ws';
import { KvsError } from './errors';
import type { Settings } from './options';
import { refusalOf } from './service';
import { defer } from './waiting';

/** About six times the service's limit on a message. */
const MAX_FRAME_BYTES = 64 * 1024;
/** Ten seconds of sending at the highest rate allowed. */
const MAX_UNSENT_BYTES = 1024 * 1024;
/** After a blocked event loop the timer runs first, with the answer to one ping still unread. */
const MAX_UNANSWERED_PINGS = 2;
const CLOSE_TIMEOUT_MS = 1000;
const NORMAL_CLOSURE = 1000;

export interface SocketListener {
  response(response: IncomingMessage): void;
  /** Called before the first frame. */
  open(socket: Socket): void;
  frame(socket: Socket, data: Buffer): void;
  /** Called once for a socket that has opened, whoever ended it. */
  closed(socket: Socket, reason: KvsError): void;
}

/** One WebSocket, which ends itself when the other end has gone silent. */
export class Socket {
  readonly #ws: WebSocket;
  readonly #opened = defer();
  #timer: NodeJS.Timeout | undefined;
  #unanswered = 0;
  #fault: string | undefined;

  /** Resolves once it is open. The signal ends only the handshake. */
  static open(
    url: string,
    settings: Settings,
    signal: AbortSignal,
    listener: SocketListener,
  ): Promise<void> {
    signal.throwIfAborted();
    const socket = new Socket(url, settings, listener);
    signal.addEventListener('abort', () => socket.#ws.terminate());
    return socket.#opened.promise;
  }

  private constructor(url: string, { agent, pingIntervalMs }: Settings, listener: SocketListener) {
    const ws = new WebSocket(url, { agent, maxPayload: MAX_FRAME_BYTES, perMessageDeflate: false });
    this.#ws = ws;
    ws.on('error', (error) => {
      this.#fault ??= error.message;
      this.#opened.reject(error);
    });
    ws.on('upgrade', (response) => listener.response(response));
    ws.on('unexpected-response', (_, response) => {
      listener.response(response);
      const { reject } = this.#opened;
      void refusalOf(response)
        .then(reject, reject)
        .finally(() => ws.terminate());
    });
    ws.on('pong', () => (this.#unanswered = 0));
    ws.on('message', (data) => {
      this.#unanswered = 0;
      listener.frame(this, data as Buffer);
    });
    ws.on('open', () => {
      ws.on('close', (code) => {
        clearTimeout(this.#timer);
        const reason = this.#fault ?? `It was closed with code ${code}`;
        listener.closed(this, new KvsError('ConnectionLost', `The WebSocket is lost: ${reason}`));
      });
      this.#timer = setInterval(() => this.#check(), pingIntervalMs);
      this.#opened.resolve();
      listener.open(this);
    });
  }

  /** False if it is closing, and nothing was sent. */
  send(text: string): boolean {
    if (this.#ws.readyState !== WebSocket.OPEN) return false;
    this.#ws.send(text);
    return true;
  }

  /** Frames that are on their way are still delivered. */
  close(): void {
    clearTimeout(this.#timer);
    if (this.#ws.readyState === WebSocket.CLOSED) return;
    this.#ws.close(NORMAL_CLOSURE);
    this.#timer = setTimeout(() => this.#ws.terminate(), CLOSE_TIMEOUT_MS);
  }

  #check(): void {
    const ws = this.#ws;
    if (this.#unanswered++ < MAX_UNANSWERED_PINGS && ws.bufferedAmount <= MAX_UNSENT_BYTES) {
      return ws.ping();
    }
    this.#fault = 'Its pings get no answer';
    ws.terminate();
  }
}
