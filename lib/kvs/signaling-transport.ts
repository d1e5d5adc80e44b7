/** Keeps one WebSocket to the channel open, and reconnects with backoff. */
import { present } from '../internal';
import { findChannel, type Channel } from './channel';
import { isPermanent, KvsError, toKvsError } from './errors';
import { decode, type Incoming } from './messages';
import type { Settings } from './options';
import { Outbox } from './outbox';
import { Service } from './service';
import { presign } from './signer';
import { Socket, type SocketListener } from './socket';
import { TurnServers } from './turn-servers';
import { ServiceBackoff, defer, pause } from './waiting';

export interface TransportListener {
  up(): void;
  down(): void;
  error(error: KvsError): void;
  /** The first connection was refused, and trying again would not help. */
  refused(error: KvsError): void;
  incoming(incoming: Exclude<Incoming, { kind: 'go-away' | 'reconnect-ice-server' }>): void;
}

export class SignalingTransport {
  readonly service: Service;
  readonly outbox = new Outbox();
  readonly turnServers: TurnServers;
  /** The result of the latest look-up. */
  channel: Channel | undefined;
  readonly #settings: Settings;
  readonly #signal: AbortSignal;
  readonly #listener: TransportListener;
  #socket: Socket | undefined;
  /** Resolves when the socket is lost or has been told to go away. */
  #needsReconnect = defer();
  #leaving = false;
  #lookUp = true;

  constructor(settings: Settings, signal: AbortSignal, listener: TransportListener) {
    this.#settings = settings;
    this.#signal = signal;
    this.#listener = listener;
    this.service = new Service(settings, signal);
    this.turnServers = new TurnServers(
      () => this.#fetchTurnServers(),
      (error) => listener.error(error),
    );
    signal.addEventListener('abort', () => {
      this.outbox.close(signal.reason as Error);
      this.turnServers.close();
      this.#socket?.close();
      this.#socket = undefined;
      this.#needsReconnect.resolve();
    });
  }

  async run(): Promise<void> {
    const backoff = new ServiceBackoff();
    let openedAt: number | undefined;
    do {
      try {
        await this.#openSocket();
        openedAt = performance.now();
        await this.#needsReconnect.promise;
        backoff.resetIfStable(openedAt);
      } catch (cause) {
        if (this.#signal.aborted) return;
        const error = toKvsError(cause, 'NetworkError');
        this.#lookUp = true;
        if (openedAt === undefined && this.#isFinal(error)) return this.#listener.refused(error);
        this.#listener.error(error);
      }
    } while (await pause(backoff.next(), this.#signal));
  }

  /** A channel that has just been created may not be known everywhere yet. */
  #isFinal(error: KvsError): boolean {
    return isPermanent(error) && !(error.status === 404 && this.#settings.createChannel);
  }

  async #findChannel(): Promise<Channel> {
    if (this.channel && !this.#lookUp) return this.channel;
    const channel = await findChannel(this.service, this.#settings, this.#signal);
    this.#signal.throwIfAborted();
    this.channel = channel;
    this.#lookUp = false;
    // Before the socket, because offers may be waiting there.
    if (this.#settings.turn) await this.turnServers.refresh();
    return channel;
  }

  async #openSocket(): Promise<void> {
    const { arn, wss } = await this.#findChannel();
    const { clientId } = this.#settings;
    const query = present({ 'X-Amz-ChannelARN': arn, 'X-Amz-ClientId': clientId as string });
    // The new socket displaces the old one before we hear of it, so nothing is sent meanwhile.
    this.outbox.setSocket(undefined);
    try {
      await this.service.signed(`Connecting to ${wss.host}`, async (signing, signal) => {
        const url = await presign(wss, query, signing);
        await Socket.open(url, this.#settings, signal, this.#socketListener);
      });
    } finally {
      this.outbox.setSocket(this.#socket);
    }
  }

  readonly #socketListener: SocketListener = {
    response: (response) => this.service.readClock(response),
    open: (socket) => {
      this.#socket?.close();
      this.#socket = socket;
      this.#leaving = false;
      this.#needsReconnect = defer();
      this.#listener.up();
    },
    frame: (socket, data) => {
      const incoming = this.#signal.aborted ? undefined : decode(data);
      if (incoming?.kind === 'go-away') {
        if (socket !== this.#socket) return;
        this.#leaving = this.#lookUp = true;
        this.#needsReconnect.resolve();
      } else if (incoming?.kind === 'reconnect-ice-server') {
        if (this.#settings.turn) this.turnServers.refreshSoon();
      } else if (incoming) {
        this.#listener.incoming(incoming);
      }
    },
    closed: (socket, reason) => {
      if (socket !== this.#socket) return;
      this.#socket = undefined;
      this.outbox.setSocket(undefined);
      this.#needsReconnect.resolve();
      this.#listener.down();
      if (!this.#leaving) this.#listener.error(reason);
    },
  };

  #fetchTurnServers() {
    const { arn, https } = this.channel as Channel;
    const fields = { ChannelARN: arn, ClientId: this.#settings.clientId, Service: 'TURN' };
    return this.service.post(https, 'v1/get-ice-server-config', fields);
  }
}
