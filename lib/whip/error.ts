import { checkInteger } from '../internal';

/**
 * A refusal by HTTP. A client rejects with one, and a handler's callback may throw one to choose
 * the response.
 */
export class WhipError extends Error {
  override readonly name = 'WhipError';
  readonly status: number;
  /** How long the server asks a client to wait before it tries again. */
  readonly retryAfterMs: number | undefined;

  constructor(status: number, message: string, options: { retryAfterMs?: number } = {}) {
    super(message);
    this.status = checkInteger(status, 100, 999, 'status');
    this.retryAfterMs = options.retryAfterMs;
  }
}
