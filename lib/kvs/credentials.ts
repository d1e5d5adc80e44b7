import { KvsError, toKvsError } from './errors';
import { fieldsOf, textOf } from './json';
import { withDeadline } from './waiting';

export interface KvsCredentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  readonly expiration?: Date;
}

/** The providers of the AWS SDK have this shape. */
export type KvsCredentialProvider = (options?: {
  forceRefresh?: boolean;
}) => KvsCredentials | Promise<KvsCredentials>;

const RENEWAL_MARGIN_MS = 5 * 60_000;
const PROVIDER_DEADLINE_MS = 60_000;
const MAX_REPORT_LENGTH = 400;

/**
 * Undefined if the value is no credentials. Those read from a file often end in a newline.
 * @internal
 */
export function toCredentials(value: unknown): KvsCredentials | undefined {
  const fields = fieldsOf(value);
  const [accessKeyId, secretAccessKey, sessionToken] = [
    fields.accessKeyId,
    fields.secretAccessKey,
    fields.sessionToken,
  ].map((part) => textOf(part)?.trim() || undefined);
  if (!accessKeyId || !secretAccessKey) return undefined;
  // Credentials that have been through JSON have their date as text.
  const expiration = fields.expiration ? new Date(fields.expiration as Date) : undefined;
  return { accessKeyId, secretAccessKey, sessionToken, expiration };
}

/**
 * Removes secrets from a server's text. When the service refuses a signature, it quotes the request
 * with its session token in the lines after the first.
 * @internal
 */
export function redact(text: string, credentials: KvsCredentials | undefined): string {
  const secrets = [credentials?.secretAccessKey, credentials?.sessionToken].flatMap((secret) =>
    secret ? [secret, encodeURIComponent(secret)] : [],
  );
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '[secret]'), text.trim())
    .replace(/(X-Amz-(?:Signature|Security-Token)[=:]|Signature=)[^\s&'"]+/gi, '$1[secret]')
    .replace(/\p{Cc}.*/su, '')
    .slice(0, MAX_REPORT_LENGTH);
}

/**
 * Asks a provider only when it must, since many make a request each time.
 * @internal
 */
export class CredentialCache {
  readonly #provider: KvsCredentialProvider | undefined;
  readonly #signal: AbortSignal;
  #held: KvsCredentials | undefined;
  #refused = false;
  #renewal: Promise<KvsCredentials> | undefined;

  constructor(source: KvsCredentials | KvsCredentialProvider, signal: AbortSignal) {
    if (typeof source === 'function') this.#provider = source;
    else this.#held = source;
    this.#signal = signal;
  }

  get renewable(): boolean {
    return this.#provider !== undefined;
  }

  /** @param nowMs The time by the service's clock. */
  async get(nowMs: number): Promise<KvsCredentials> {
    const held = this.#held;
    const leftMs = (held?.expiration?.getTime() ?? Infinity) - nowMs;
    if (held && (!this.#provider || (!this.#refused && leftMs > RENEWAL_MARGIN_MS))) return held;
    try {
      return await (this.#renewal ??= this.#renew().finally(() => (this.#renewal = undefined)));
    } catch (error) {
      if (held && !this.#refused && leftMs > 0) return held;
      throw error;
    }
  }

  refuse(credentials: KvsCredentials): void {
    if (credentials === this.#held) this.#refused = true;
  }

  async #renew(): Promise<KvsCredentials> {
    // A provider with a cache of its own goes by the local clock, and has not heard of a refusal.
    const ask = async () => this.#provider?.(this.#held ? { forceRefresh: true } : undefined);
    const given = await withDeadline(this.#signal, ask, PROVIDER_DEADLINE_MS).catch((error) => {
      const reason = redact(toKvsError(error, '').message, this.#held);
      throw new KvsError('CredentialsUnavailable', `The credential provider failed: ${reason}`);
    });
    const credentials = toCredentials(given);
    if (!credentials) {
      const problem = 'The credential provider gave no accessKeyId or no secretAccessKey';
      throw new KvsError('InvalidCredentials', problem);
    }
    this.#refused = false;
    return (this.#held = credentials);
  }
}
