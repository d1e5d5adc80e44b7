import { randomUUID } from 'node:crypto';
import type { RTCIceServer } from '../api';
import {
  defineEventTarget,
  fireWith,
  optional,
  toDictionary,
  toInstance,
  TypedEventTarget,
  type EventHandler,
} from '../internal';
import { redact } from './credentials';
import { isPermanent, KvsError, toKvsError, type KvsErrorEvent } from './errors';
import { SignalingTransport, type TransportListener } from './signaling-transport';
import { checkMessage, encode, type KvsMessage } from './messages';
import {
  checkName,
  toSettings,
  type KvsRole,
  type KvsSignalingClientOptions,
  type Settings,
} from './options';
import { ServiceBackoff, createLifetime, defer, pause } from './waiting';

/** As long as AWS's own clients wait for the storage session's offer. */
const STORAGE_OFFER_WAIT_MS = 6000;
const MAX_REMEMBERED_RECIPIENTS = 256;

export type KvsSignalingState = 'new' | 'connecting' | 'connected' | 'reconnecting' | 'closed';

export interface KvsMessageEvent extends Event {
  readonly message: KvsMessage;
  /** The viewer that sent it. Undefined for the master and for the storage session. */
  readonly clientId: string | undefined;
}

export interface KvsSendOptions {
  /** The viewer to send to. A master leaves it out only for the storage session. */
  clientId?: string;
  /** Withdraws a message that is still waiting. */
  signal?: AbortSignal;
}

export interface KvsSignalingClientEventMap {
  message: KvsMessageEvent;
  statechange: Event;
  error: KvsErrorEvent;
}

/** One end of a Kinesis Video Streams signalling channel. It carries messages and no media. */
export class KvsSignalingClient extends TypedEventTarget<KvsSignalingClientEventMap> {
  declare onmessage: EventHandler<this, KvsMessageEvent>;
  declare onstatechange: EventHandler<this>;
  declare onerror: EventHandler<this, KvsErrorEvent>;

  readonly #settings: Settings;
  readonly #lifetime = createLifetime();
  readonly #transport: SignalingTransport;
  /** Of the latest messages, by correlation id. */
  readonly #recipients = new Map<string, string | undefined>();
  #state: KvsSignalingState = 'new';
  #connected = defer();
  #joining: Promise<void> | undefined;
  /** Aborts when the storage session's offer has come. */
  #awaitingOffer: AbortController | undefined;

  constructor(options: KvsSignalingClientOptions) {
    super();
    this.#settings = toSettings(options);
    this.#transport = new SignalingTransport(this.#settings, this.#lifetime.signal, {
      up: () => {
        this.#connected.resolve();
        this.#setState('connected');
      },
      down: () => {
        this.#connected = defer();
        this.#setState('reconnecting');
      },
      error: (error) => this.#report(error),
      refused: (error) => this.#end(error),
      incoming: (incoming) => this.#handle(incoming),
    });
  }

  get role(): KvsRole {
    return this.#settings.role;
  }

  /** Undefined for a master. */
  get clientId(): string | undefined {
    return this.#settings.clientId;
  }

  get state(): KvsSignalingState {
    return this.#state;
  }

  /** Undefined until the channel has been found. */
  get channelArn(): string | undefined {
    return this.#transport.channel?.arn;
  }

  /** How far the service's clock is ahead of this machine's. */
  get clockOffsetMs(): number {
    return this.#transport.service.clockOffsetMs;
  }

  /** STUN, and TURN whose passwords are valid now. A method, so that logging the client shows none. */
  getIceServers(): RTCIceServer[] {
    const { stunUrl } = this.#settings;
    return [...(stunUrl ? [{ urls: [stunUrl] }] : []), ...this.#transport.turnServers.current];
  }

  /**
   * Resolves when connected. It rejects, and closes the client, only if the first connection is
   * refused for a reason that waiting will not mend. Every other failure is an `error` event.
   */
  async connect(): Promise<void> {
    this.#checkOpen();
    if (this.#state === 'new') {
      this.#setState('connecting');
      void this.#transport.run();
    }
    await this.#connected.promise;
  }

  /** Resolves when the message has left, which may wait for a connection or for the rate limit. */
  async send(message: KvsMessage, options?: KvsSendOptions): Promise<void> {
    const { type } = checkMessage(message);
    const given = toDictionary(options, 'options');
    const clientId = optional(given.clientId, (id) => checkName(id, 'clientId'));
    const signal = optional(given.signal, (value) => toInstance(value, AbortSignal, 'signal'));
    if (this.role === 'viewer' && clientId) throw new TypeError('A viewer names no recipient');
    if (this.role === 'master' && !clientId && !this.#settings.storage) {
      throw new TypeError('A master must give the clientId of the recipient');
    }
    this.#checkOpen();
    // The service reports a refused message only if that has a correlation id.
    const correlationId = randomUUID();
    const text = encode(message, clientId, correlationId);
    await this.#transport.outbox.add({ type, clientId, text }, signal);
    this.#recipients.set(correlationId, clientId);
    const [oldest = ''] = this.#recipients.keys();
    if (this.#recipients.size > MAX_REMEMBERED_RECIPIENTS) this.#recipients.delete(oldest);
  }

  /** Asks until the storage session sends its offer, which is a `message` like any other. */
  async joinStorageSession(): Promise<void> {
    if (!this.#settings.storage) {
      throw new DOMException(
        'Joining a storage session needs the option storage',
        'InvalidStateError',
      );
    }
    await (this.#joining ??= this.#join().finally(() => (this.#joining = undefined)));
  }

  /** Returns at once, and may be called again. What is waiting rejects with an `AbortError`. */
  close(): void {
    this.#end(new DOMException('The signalling client was closed', 'AbortError'));
  }

  async #join(): Promise<void> {
    const { clientId } = this;
    const operation = clientId ? 'joinStorageSessionAsViewer' : 'joinStorageSession';
    const backoff = new ServiceBackoff();
    const { signal } = (this.#awaitingOffer = new AbortController());
    while (!signal.aborted) {
      await this.connect();
      const { arn, webrtc } = this.#transport.channel ?? {};
      let waitMs = STORAGE_OFFER_WAIT_MS;
      try {
        await this.#transport.service.post(webrtc as URL, operation, { channelArn: arn, clientId });
      } catch (cause) {
        const error = toKvsError(cause, 'NetworkError');
        if (isPermanent(error)) throw error;
        this.#report(error);
        waitMs = backoff.next();
      }
      await pause(waitMs, signal);
    }
    this.#lifetime.signal.throwIfAborted();
  }

  #handle(incoming: Parameters<TransportListener['incoming']>[0]): void {
    if (incoming.kind === 'garbage') return this.#report(incoming.error, incoming.clientId);
    if (incoming.kind === 'refusal') {
      const { code, message, status } = incoming.error;
      const error = new KvsError(code, redact(message, undefined), status);
      return this.#report(error, this.#recipients.get(incoming.correlationId ?? ''));
    }
    const { message } = incoming;
    const clientId = this.role === 'master' ? incoming.clientId : undefined;
    if (message.type === 'offer' && !clientId) this.#awaitingOffer?.abort();
    fireWith<KvsMessageEvent>(this, 'message', { message, clientId });
  }

  #checkOpen(): void {
    if (this.#state === 'closed')
      throw new DOMException('The client is closed', 'InvalidStateError');
  }

  #setState(state: KvsSignalingState): void {
    if (this.#state === state || this.#state === 'closed') return;
    this.#state = state;
    this.dispatchEvent(new Event('statechange'));
  }

  #report(error: KvsError, clientId?: string): void {
    if (this.#state !== 'closed') fireWith<KvsErrorEvent>(this, 'error', { error, clientId });
  }

  #end(reason: Error): void {
    this.#lifetime.abort(reason);
    this.#awaitingOffer?.abort();
    this.#connected.reject(reason);
    this.#setState('closed');
  }
}

defineEventTarget(KvsSignalingClient, ['message', 'statechange', 'error']);
