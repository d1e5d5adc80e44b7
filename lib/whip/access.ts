/** Who may use a handler: bearer tokens (RFC 6750) and CORS. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { expected, toList } from '../internal';
import { WhipError } from './error';
import { checkToken } from './message';

/** Lets a request in by returning true. `token` is undefined if the request has none. */
export type TokenCheck = (
  token: string | undefined,
  request: IncomingMessage,
) => boolean | Promise<boolean>;

export interface AccessOptions {
  /** Has no default, so that an unset variable does not open a server: null lets everyone in. */
  token: string | TokenCheck | null;
  /** The web sites that may use it, besides its own. The default is '*' with a token, else none. */
  allowedOrigins?: string[] | '*';
}

const digest = (text: string) => createHash('sha256').update(text).digest();

function toTokenCheck(token: AccessOptions['token'] | undefined): TokenCheck {
  if (token === null) return () => true;
  if (typeof token === 'function') return token;
  if (token === undefined) {
    throw new TypeError(expected('token', 'a string, a function, or null for none', token));
  }
  const wanted = digest(checkToken(token));
  return (given) => given !== undefined && timingSafeEqual(digest(given), wanted);
}

function toOrigin(text: string): string {
  if (URL.canParse(text) && new URL(text).origin !== 'null') return new URL(text).origin;
  throw new TypeError(expected('an allowed origin', "like 'https://example.com'", text));
}

/** @internal */
export class Access {
  readonly #check: TokenCheck;
  readonly #origins: Set<string> | '*';

  constructor({ token, allowedOrigins = token === null ? [] : '*' }: Partial<AccessOptions>) {
    this.#check = toTokenCheck(token);
    this.#origins =
      allowedOrigins === '*'
        ? '*'
        : new Set(toList(allowedOrigins, 'allowedOrigins').map(toOrigin));
  }

  /** Refuses a page that is not allowed, and lets any other read the response. */
  checkOrigin({ headers: { origin, host } }: IncomingMessage, response: ServerResponse): void {
    response.appendHeader('vary', 'Origin');
    if (origin === undefined) return;
    const own = origin === `http://${host}` || origin === `https://${host}`;
    if (!own && this.#origins !== '*' && !this.#origins.has(origin)) {
      throw new WhipError(403, 'Pages of this origin are not allowed');
    }
    response.setHeader('access-control-allow-origin', origin);
    response.setHeader(
      'access-control-expose-headers',
      'Location, ETag, Link, Accept-Post, Accept-Patch, Retry-After',
    );
  }

  async checkToken(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if ((await this.#check(token, request)) === true) return;
    response.setHeader('www-authenticate', token ? 'Bearer error="invalid_token"' : 'Bearer');
    throw new WhipError(401, token ? 'The token is wrong' : 'A bearer token is required');
  }
}
