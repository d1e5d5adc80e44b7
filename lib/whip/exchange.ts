import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { optional } from '../internal';
import { WhipError } from './error';
import { FRAGMENT_TYPE, readBody, SDP_TYPE } from './message';

const SESSION_PATH = /\/session-([\da-f-]{36})$/;
const ENDPOINT_METHODS = ['OPTIONS', 'GET', 'HEAD', 'POST'];
const SESSION_METHODS = ['OPTIONS', 'GET', 'HEAD', 'PATCH', 'DELETE'];
const PREFLIGHT_SECONDS = '600';

/** What frameworks such as Express add to a request. */
type Request = IncomingMessage & { originalUrl?: string; body?: unknown };

/** One request to a handler, and its response. */
export class Exchange {
  /** Undefined if the request is for the endpoint itself. */
  readonly sessionId: string | undefined;
  readonly #url: URL;
  readonly #maxBodyBytes: number;

  constructor(
    readonly request: Request,
    readonly response: ServerResponse,
    maxBodyBytes: number,
  ) {
    // One leading slash, or the path would name another host when it comes back as a Location.
    const target = (request.originalUrl ?? request.url ?? '').replace(
      /^(https?:\/\/[^/]*)?[/\\]*/,
      '',
    );
    this.#url = new URL(`http://host/${target}`);
    this.#maxBodyBytes = maxBodyBytes;
    this.sessionId = SESSION_PATH.exec(this.#url.pathname)?.[1];
  }

  /** A browser sends these without the token. */
  get isPreflight(): boolean {
    const { method, headers } = this.request;
    return (
      method === 'OPTIONS' && !headers.authorization && 'access-control-request-method' in headers
    );
  }

  get #methods(): string[] {
    return this.sessionId === undefined ? ENDPOINT_METHODS : SESSION_METHODS;
  }

  /** Keeps the query, in which a server may have its own kind of token. */
  locationOf(sessionId: string): string {
    const segments = this.#url.pathname.split('/').filter(Boolean);
    return `/${[...segments, `session-${sessionId}`].join('/')}${this.#url.search}`;
  }

  checkMethod(): void {
    if (this.#methods.includes(this.request.method ?? '')) return;
    this.response.setHeader('allow', this.#methods.join(', '));
    throw new WhipError(405, `This address takes ${this.#methods.join(', ')}`);
  }

  async read(type: string): Promise<string> {
    const { request } = this;
    if (request.headers['content-type']?.split(';')[0]?.trim().toLowerCase() !== type) {
      throw new WhipError(415, `The Content-Type must be ${type}`);
    }
    const body = request.readableEnded ? this.#bodyReadBefore() : await this.#readBody();
    if (body !== undefined && Buffer.byteLength(body) <= this.#maxBodyBytes) return body;
    throw new WhipError(413, `A body may have at most ${this.#maxBodyBytes} bytes`);
  }

  /** Answers OPTIONS. */
  describe(link: string[] = []): void {
    const methods = this.#methods.join(', ');
    this.reply(200, '', {
      allow: methods,
      ...(this.sessionId ? { 'accept-patch': FRAGMENT_TYPE } : { 'accept-post': SDP_TYPE }),
      'access-control-allow-methods': methods,
      'access-control-allow-headers': 'Authorization, Content-Type, If-Match',
      'access-control-max-age': PREFLIGHT_SECONDS,
      link,
    });
  }

  reply(status: number, body = '', headers: OutgoingHttpHeaders = {}): void {
    const { response } = this;
    if (response.headersSent) return;
    response.statusCode = status;
    response.setHeader('cache-control', 'no-store');
    for (const [name, value = []] of Object.entries(headers)) response.setHeader(name, value);
    response.end(body);
  }

  refuse({ status, message, retryAfterMs }: WhipError): void {
    this.reply(status, `${message}\n`, {
      'content-type': 'text/plain; charset=utf-8',
      'x-content-type-options': 'nosniff',
      'retry-after': optional(retryAfterMs, (ms) => String(Math.ceil(ms / 1000))),
      // Closing avoids reading the rest of the body, which may be endless.
      connection: this.request.complete ? undefined : 'close',
    });
  }

  async #readBody(): Promise<string | undefined> {
    try {
      if (!this.request.destroyed) return await readBody(this.request, this.#maxBodyBytes);
    } catch {
      // The client has gone, which is no fault of the server's.
    }
    throw new WhipError(400, 'The body was cut short');
  }

  #bodyReadBefore(): string {
    const { body } = this.request;
    if (typeof body === 'string' || Buffer.isBuffer(body)) return body.toString();
    throw new Error('Something read the request before the handler, and left no text as its body');
  }
}
