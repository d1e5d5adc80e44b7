import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { MediaStreamTrack, RTCIceServer } from '../api';
import {
  checkConfiguration,
  checkInteger,
  defineEventTarget,
  fireWith,
  MAX_SDP_LENGTH,
  parseSdp,
  toDictionary,
  TypedEventTarget,
  type Description,
  type EventHandler,
} from '../internal';
import { Access, type AccessOptions } from './access';
import { WhipError } from './error';
import { Exchange } from './exchange';
import { writeIceLinks } from './ice-links';
import { FRAGMENT_TYPE, MAX_BODY_BYTES, SDP_TYPE } from './message';
import { asClientError, ServedSession } from './served-session';
import { checkTimeout, type Session, type SessionOptions } from './session';

export interface HandlerOptions extends AccessOptions, SessionOptions {
  /** What clients are told to use, in Link headers. The server's own are in `configuration`. */
  iceServers?:
    RTCIceServer[] | ((request: IncomingMessage) => RTCIceServer[] | Promise<RTCIceServer[]>);
  /** The default is 1,000. */
  maxSessions?: number;
  /** The default is 128 KiB. */
  maxBodyBytes?: number;
}

/** Fired between the offer and the answer. Closing the session here refuses it. */
export interface SessionEvent extends Event {
  readonly session: Session;
  readonly request: IncomingMessage;
}

/** A callback threw, and the request got a 500. */
export interface HandlerErrorEvent extends Event {
  readonly error: unknown;
  readonly request: IncomingMessage;
}

export interface HandlerEventMap {
  session: SessionEvent;
  error: HandlerErrorEvent;
}

const DEFAULT_MAX_SESSIONS = 1000;
const FULL_RETRY_MS = 5000;

/** The HTTP side that WHIP and WHEP share. */
export abstract class Handler extends TypedEventTarget<HandlerEventMap> {
  declare onsession: EventHandler<this, SessionEvent>;
  declare onerror: EventHandler<this, HandlerErrorEvent>;

  readonly #access: Access;
  readonly #sessionOptions: SessionOptions;
  readonly #links: (request: IncomingMessage) => string[] | Promise<string[]>;
  readonly #maxSessions: number;
  readonly #maxBodyBytes: number;
  readonly #sessions = new Map<string, ServedSession>();
  #closed = false;

  constructor(options: HandlerOptions) {
    super();
    const given = toDictionary(options, 'options');
    const { maxSessions = DEFAULT_MAX_SESSIONS, maxBodyBytes = MAX_BODY_BYTES } = given;
    const { iceServers = [] } = given;
    const configuration = checkConfiguration(given.configuration);
    this.#sessionOptions = { configuration, timeoutMs: checkTimeout(given.timeoutMs) };
    this.#access = new Access(given);
    this.#maxSessions = checkInteger(maxSessions, 1, Number.MAX_SAFE_INTEGER, 'maxSessions');
    this.#maxBodyBytes = checkInteger(maxBodyBytes, 1, MAX_SDP_LENGTH, 'maxBodyBytes');
    if (typeof iceServers === 'function') {
      this.#links = async (request) => writeIceLinks(await iceServers(request));
    } else {
      const links = writeIceLinks(iceServers);
      this.#links = () => links;
    }
  }

  get sessions(): Session[] {
    return [...this.#sessions.values()];
  }

  /** Give it the requests for the endpoint's path and for all that lies below. It is bound. */
  readonly handle = (request: IncomingMessage, response: ServerResponse): void => {
    const exchange = new Exchange(request, response, this.#maxBodyBytes);
    this.#route(exchange).catch((error: unknown) => {
      if (error instanceof WhipError) return exchange.refuse(error);
      exchange.refuse(new WhipError(500, 'The server failed'));
      fireWith<HandlerErrorEvent>(this, 'error', { error, request });
    });
  };

  /** Closes every session, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const session of this.#sessions.values()) session.end('closed');
  }

  /** @internal Refuses the offer, or returns the tracks to send. */
  protected abstract admit(
    offer: Description,
    request: IncomingMessage,
  ): MediaStreamTrack[] | Promise<MediaStreamTrack[]>;

  async #route(exchange: Exchange): Promise<void> {
    const { request, response, sessionId } = exchange;
    this.#access.checkOrigin(request, response);
    if (exchange.isPreflight) return exchange.describe();
    await this.#access.checkToken(request, response);
    exchange.checkMethod();

    const session = sessionId === undefined ? undefined : this.#sessions.get(sessionId);
    if (sessionId !== undefined && !session) throw new WhipError(404, 'There is no such session');
    if (request.method === 'POST') return this.#create(exchange);
    if (request.method === 'OPTIONS') return exchange.describe(await this.#links(request));
    if (session && request.method === 'PATCH') return this.#patch(exchange, session);
    if (request.method !== 'DELETE') return exchange.reply(204);
    session?.end('ended');
    exchange.reply(200);
  }

  async #create(exchange: Exchange): Promise<void> {
    const { request, response } = exchange;
    const sdp = await exchange.read(SDP_TYPE);
    const tracks = await this.admit(await asClientError(() => parseSdp(sdp)), request);
    const link = await this.#links(request);

    const id = randomUUID();
    const session = this.#open(id);
    try {
      await session.takeOffer(sdp);
      if (tracks.length > 0) session.send(tracks);
      fireWith<SessionEvent>(this, 'session', { session, request });
      const answer = await session.answer();
      // Nobody would ever learn this session's address.
      if (response.destroyed) return session.end('ended');
      exchange.reply(201, answer, {
        'content-type': SDP_TYPE,
        'accept-patch': FRAGMENT_TYPE,
        location: exchange.locationOf(id),
        etag: session.entityTag,
        link,
      });
    } catch (error) {
      const refused = session.closed;
      session.end('failed');
      throw refused ? new WhipError(409, 'The server closed the session') : error;
    }
  }

  #open(id: string): ServedSession {
    if (this.#closed) throw new WhipError(503, 'The server is closing');
    if (this.#sessions.size >= this.#maxSessions) {
      const message = `The server is at its limit of ${this.#maxSessions} sessions`;
      throw new WhipError(503, message, { retryAfterMs: FULL_RETRY_MS });
    }
    const session = new ServedSession(this.#sessionOptions);
    this.#sessions.set(id, session);
    session.signal.addEventListener('abort', () => this.#sessions.delete(id));
    return session;
  }

  async #patch(exchange: Exchange, session: ServedSession): Promise<void> {
    const body = await exchange.read(FRAGMENT_TYPE);
    const condition = exchange.request.headers['if-match'];
    if (condition === undefined) throw new WhipError(428, 'A PATCH needs If-Match');
    const fragment = await session.patch(condition, body).catch((error: unknown) => {
      throw session.closed ? new WhipError(404, 'The session has ended') : error;
    });
    if (fragment === undefined) return exchange.reply(204);
    exchange.reply(200, fragment, { 'content-type': FRAGMENT_TYPE, etag: session.entityTag });
  }
}

defineEventTarget(Handler, ['session', 'error']);
