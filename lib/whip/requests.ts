/** A client's HTTP, which keeps its credentials to the origin that they were given for. */
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { unescape } from 'node:querystring';
import { present } from '../internal';
import { WhipError } from './error';
import { checkToken, MAX_BODY_BYTES, readBody } from './message';

export interface Request {
  method: 'OPTIONS' | 'POST' | 'PATCH' | 'DELETE';
  headers?: http.OutgoingHttpHeaders;
  body?: string;
  signal: AbortSignal;
}

export interface Reply {
  /** Where it came from, after redirects. */
  url: URL;
  status: number;
  headers: http.IncomingHttpHeaders;
  body: string;
}

const MAX_REDIRECTS = 5;
const MAX_EXPLANATION_CHARACTERS = 200;

/** No message shows a URL's path or query, which often hold a stream key. */
function toHttpUrl(text: string | URL, base?: URL): URL | undefined {
  const url = URL.canParse(String(text), base?.href) ? new URL(text, base) : undefined;
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

/** Where a reply's Location leads. */
export function locationOf({ url, headers: { location } }: Reply): URL | undefined {
  if (location === undefined) return undefined;
  const next = toHttpUrl(location, url);
  if (!next) throw new Error(`${url.origin} gave a Location that is no HTTP URL`);
  if (url.protocol === 'https:' && next.protocol === 'http:') {
    throw new Error(`${url.origin} gave a Location without TLS, at ${next.origin}`);
  }
  return next;
}

function retryAfterMs({ headers: { 'retry-after': value = '' } }: Reply): number | undefined {
  const ms = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(0, ms);
}

export class Requests {
  readonly endpoint: URL;
  readonly #authorization: string | undefined;
  readonly #agent: http.Agent | false;
  /** Another origin took the offer, and must not choose where our credentials go next. */
  #handedOver = false;

  constructor(url: string | URL, token: string | undefined, agent: http.Agent | undefined) {
    const endpoint = toHttpUrl(url);
    if (!endpoint) throw new TypeError('The URL must begin with http:// or https://');
    const { username, password } = (this.endpoint = endpoint);
    if (token !== undefined) {
      this.#authorization = `Bearer ${checkToken(token)}`;
    } else if (username || password) {
      const pair = unescape(`${username}:${password}`);
      this.#authorization = `Basic ${Buffer.from(pair).toString('base64')}`;
    }
    // Requests are few and far between, so a socket that was kept might be dead.
    this.#agent = agent ?? false;
  }

  /** Follows redirects, and rejects unless it ends in success. */
  async send(first: URL, request: Request): Promise<Reply> {
    let url = first;
    let trusted = !this.#handedOver;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      trusted &&= url.origin === this.endpoint.origin;
      this.#handedOver ||= !trusted && request.method === 'POST';
      const reply = await this.#sendOnce(url, request, trusted);
      if (reply.status >= 200 && reply.status < 300) return reply;
      const next = (reply.status === 307 || reply.status === 308) && locationOf(reply);
      if (!next) throw this.#refusal(reply, trusted);
      url = next;
    }
    throw new Error(`${first.origin} redirects more than ${MAX_REDIRECTS} times`);
  }

  async #sendOnce(url: URL, request: Request, trusted: boolean): Promise<Reply> {
    const { method, body, signal } = request;
    const authorization = trusted ? this.#authorization : undefined;
    const sent = (url.protocol === 'https:' ? https : http).request(url, {
      method,
      headers: present({ ...request.headers, authorization, 'user-agent': 'weir-rtc' }),
      auth: null,
      agent: this.#agent,
      signal,
    });
    // After the response has begun, its own stream reports what goes wrong.
    sent.on('error', () => {});
    try {
      const [response] = (await once(sent.end(body), 'response')) as [http.IncomingMessage];
      const text = await readBody(response, MAX_BODY_BYTES);
      if (text === undefined) throw new Error(`the response is over ${MAX_BODY_BYTES} bytes`);
      return { url, status: response.statusCode ?? 0, headers: response.headers, body: text };
    } catch (cause) {
      sent.destroy();
      signal.throwIfAborted();
      const { message, code } = cause as NodeJS.ErrnoException;
      throw new Error(`The request to ${url.origin} failed: ${message || code}`, { cause });
    }
  }

  #refusal(reply: Reply, trusted: boolean): WhipError {
    const { url, status, headers, body } = reply;
    const parts = [`${url.origin} answered ${status} ${http.STATUS_CODES[status] ?? ''}`.trim()];
    // It is likely to be printed, so it may hold nothing that a terminal would act on.
    const explanation = body.slice(0, MAX_EXPLANATION_CHARACTERS).replace(/[\p{C}\s]+/gu, ' ');
    if (explanation.trim() && !headers['content-type']?.includes('html')) {
      parts.push(`: ${explanation.trim()}`);
    }
    if (!trusted && this.#authorization && (status === 401 || status === 403)) {
      parts.push(` (credentials are sent only to ${this.endpoint.origin})`);
    }
    return new WhipError(status, parts.join(''), { retryAfterMs: retryAfterMs(reply) });
  }
}
