/** Signed requests, with the credentials and the clock that the service will accept. */
import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as secureRequest } from 'node:https';
import { CredentialCache, redact, type KvsCredentials } from './credentials';
import { isDenial, KvsError, toKvsError } from './errors';
import { fieldsOf, parseFields, textOf, type Fields } from './json';
import type { Settings } from './options';
import { signPost, type Signing } from './signer';
import { withDeadline } from './waiting';

const MAX_RESPONSE_BYTES = 256 * 1024;
/** A `Date` header lags by up to a second plus its transit time, so less than this is not skew. */
const MIN_SKEW_MS = 15_000;

async function readBody(response: IncomingMessage): Promise<Fields> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    length += chunk.length;
    if (length > MAX_RESPONSE_BYTES) {
      throw new KvsError('InvalidResponse', `The response is over ${MAX_RESPONSE_BYTES} bytes`);
    }
    chunks.push(chunk);
  }
  return parseFields(Buffer.concat(chunks));
}

/** The error in a response that is no success. */
export async function refusalOf(response: IncomingMessage): Promise<KvsError> {
  const { statusCode, headers } = response;
  const body = await readBody(response);
  // The name may stand between a namespace and a URL.
  const type = textOf(headers['x-amzn-errortype']) ?? textOf(body.__type) ?? textOf(body.code);
  const code = /^(?:[\w.]*#)?(\w{1,64})(?::|$)/.exec(type ?? '')?.[1] ?? 'HttpError';
  const detail = textOf(body.message) ?? textOf(body.Message) ?? response.statusMessage;
  return new KvsError(code, `${statusCode} ${code}: ${detail}`, statusCode);
}

function explain(operation: string, cause: unknown, credentials: KvsCredentials): KvsError {
  const nodeCode = textOf(fieldsOf(cause).code);
  const { code, message, status } = toKvsError(cause, nodeCode ?? 'NetworkError');
  // A host none of whose addresses answers gives an error without a message.
  return new KvsError(code, `${operation} failed: ${redact(message || code, credentials)}`, status);
}

export class Service {
  readonly #settings: Settings;
  readonly #signal: AbortSignal;
  readonly #credentials: CredentialCache;
  #clockOffsetMs = 0;

  constructor(settings: Settings, signal: AbortSignal) {
    this.#settings = settings;
    this.#signal = signal;
    this.#credentials = new CredentialCache(settings.credentials, signal);
  }

  get clockOffsetMs(): number {
    return this.#clockOffsetMs;
  }

  /** Every response counts, since the local clock may be set at any time. */
  readClock({ headers }: IncomingMessage): void {
    const offsetMs = Date.parse(headers.date ?? '') - Date.now();
    if (!(Math.abs(offsetMs - this.#clockOffsetMs) >= MIN_SKEW_MS)) return;
    this.#clockOffsetMs = Math.abs(offsetMs) < MIN_SKEW_MS ? 0 : offsetMs;
  }

  /** Makes a second attempt if the first was refused and there is a new clock or key to try. */
  async signed<T>(
    operation: string,
    attempt: (signing: Signing, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    for (let first = true; ; first = false) {
      const credentials = await this.#credentials.get(Date.now() + this.#clockOffsetMs);
      const offsetMs = this.#clockOffsetMs;
      const date = new Date(Date.now() + offsetMs);
      const signing = { credentials, date, region: this.#settings.region };
      try {
        return await withDeadline(this.#signal, (signal) => attempt(signing, signal));
      } catch (cause) {
        const error = explain(operation, cause, credentials);
        const renew = isDenial(error) && this.#credentials.renewable;
        if (renew) this.#credentials.refuse(credentials);
        if (!first || !(renew || offsetMs !== this.#clockOffsetMs)) throw error;
      }
    }
  }

  post(endpoint: URL, operation: string, fields: object): Promise<Fields> {
    const url = new URL(`${endpoint.origin}${endpoint.pathname.replace(/\/$/, '')}/${operation}`);
    const request = url.protocol === 'https:' ? secureRequest : plainRequest;
    const body = JSON.stringify(fields);
    return this.signed(`${operation} at ${url.host}`, async (signing, signal) => {
      const headers = await signPost(url, body, signing);
      const options = { method: 'POST', headers, agent: this.#settings.agent, signal };
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request(url, options, resolve).on('error', reject).end(body);
      });
      this.readClock(response);
      if (response.statusCode !== 200) throw await refusalOf(response);
      return readBody(response);
    });
  }
}
