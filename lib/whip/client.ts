import type { Agent } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { optional, toDictionary, toInstance } from '../internal';
import { WhipError } from './error';
import { parseIceLinks } from './ice-links';
import { IceUpdates, isUnsupported } from './ice-updates';
import { SDP_TYPE, withMuxOnly } from './message';
import { locationOf, Requests, type Reply } from './requests';
import { Session, type SessionOptions } from './session';
import { connected, gatheredSdp } from './waiting';

export interface ClientOptions extends SessionOptions {
  /** Sent as a bearer token, and only to the origin of the endpoint's URL. */
  token?: string;
  /** False puts every candidate in the offer, for servers that take none later. */
  trickle?: boolean;
  /** For a proxy, a private certificate authority or a client certificate. */
  agent?: Agent;
}

export interface ConnectOptions {
  signal?: AbortSignal;
}

const DELETE_TIMEOUT_MS = 2000;
const RESTART_INTERVAL_MS = 5000;

/** The client's end of a session, which WHIP and WHEP share. It connects once. */
export abstract class Client extends Session {
  readonly #requests: Requests;
  readonly #trickle: boolean;
  #started = false;
  #recovering = false;
  #updates: IceUpdates | undefined;
  #deleted: Promise<unknown> | undefined;

  /** @internal */
  constructor(url: string | URL, options: ClientOptions) {
    const requests = new Requests(url, options.token, options.agent);
    super(options);
    this.#requests = requests;
    this.#trickle = options.trickle ?? true;
  }

  /** Resolves when media can flow. If it rejects, the client is closed. */
  async connect(options?: ConnectOptions): Promise<void> {
    const signal = optional(toDictionary(options, 'options').signal, (given) =>
      toInstance(given, AbortSignal, 'signal'),
    );
    if (this.#started) throw new DOMException('A client connects only once', 'InvalidStateError');
    this.#started = true;
    const abort = () => this.end('closed', signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    try {
      this.watch();
      await this.whileOpen(() => this.#negotiate());
      await this.whileOpen(() => connected(this));
      this.connection.on('connectionstatechange', () => void this.#recover());
    } catch (error) {
      this.end('failed', error);
      throw error;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  /** Looks for a new path, as the client does by itself when it loses the old one. */
  async restartIce(): Promise<void> {
    if (!this.#updates)
      throw new DOMException('The client has no session to restart', 'InvalidStateError');
    await this.#updates.restart();
  }

  override async close(): Promise<void> {
    await super.close();
    await this.#deleted;
  }

  async #negotiate(): Promise<void> {
    const { connection } = this;
    if (connection.getTransceivers().length === 0) {
      throw new DOMException('The client has no track', 'InvalidStateError');
    }
    const reply = await (this.#trickle ? this.#offerAtOnce() : this.#offerWhenGathered());
    await connection.setRemoteDescription({ type: 'answer', sdp: reply.body }).catch((cause) => {
      const problem = (cause as Error).message;
      throw new Error(`${reply.url.origin} gave no usable answer. ${problem}`, { cause });
    });
    if (
      !connection
        .getTransceivers()
        .some(({ currentDirection }) => /send|recv/.test(`${currentDirection}`))
    ) {
      throw new Error(`${reply.url.origin} accepted neither audio nor video`);
    }
  }

  /** Gathering starts only with the response, so that it can use the ICE servers named there. */
  async #offerAtOnce(): Promise<Reply> {
    const offer = await this.connection.createOffer();
    const reply = await this.#post(offer.sdp);
    this.#adoptIceServers(reply);
    this.connection.on('icecandidate', () => this.#updates?.trickle());
    await this.connection.setLocalDescription(offer);
    return reply;
  }

  async #offerWhenGathered(): Promise<Reply> {
    const { endpoint } = this.#requests;
    await this.#requests.send(endpoint, { method: 'OPTIONS', signal: this.signal }).then(
      (reply) => this.#adoptIceServers(reply),
      // A server need not answer this, and the POST will show any real trouble.
      () => {},
    );
    await this.connection.setLocalDescription();
    return this.#post(await gatheredSdp(this));
  }

  async #post(sdp: string): Promise<Reply> {
    const { signal } = this;
    const reply = await this.#requests.send(this.#requests.endpoint, {
      method: 'POST',
      headers: { 'content-type': SDP_TYPE, accept: SDP_TYPE },
      body: withMuxOnly(sdp),
      signal,
    });
    const url = locationOf(reply);
    if (url) {
      this.#updates = new IceUpdates(this, this.#requests, url, reply.headers.etag);
      signal.addEventListener('abort', () => this.#delete(url));
    }
    return reply;
  }

  /** The user's own servers come first: with any, the server's are not used. */
  #adoptIceServers({ headers }: Reply): void {
    const configuration = this.connection.getConfiguration();
    if (configuration.iceServers?.length) return;
    this.connection.setConfiguration({ ...configuration, iceServers: parseIceLinks(headers.link) });
  }

  /** If it fails, the server frees the session when consent expires. */
  #delete(url: URL): void {
    const signal = AbortSignal.timeout(DELETE_TIMEOUT_MS);
    this.#deleted = this.#requests.send(url, { method: 'DELETE', signal }).catch(() => {});
  }

  /** Restarts ICE until the connection is back, or the session's time is up. */
  async #recover(): Promise<void> {
    if (this.#recovering || this.connection.connectionState !== 'disconnected') return;
    this.#recovering = true;
    const isDown = () => !this.closed && this.connection.connectionState !== 'connected';
    while (isDown()) {
      try {
        await this.#updates?.restart();
      } catch (error) {
        if (isUnsupported(error)) return;
        if (error instanceof WhipError && error.status === 404) this.end('ended');
      }
      await delay(RESTART_INTERVAL_MS, undefined, { ref: false });
    }
    this.#recovering = false;
  }
}
