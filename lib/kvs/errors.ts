/** A failure of the service or the network. It holds no secret, and so has no `cause`. */
export class KvsError extends Error {
  override readonly name = 'KvsError';

  /**
   * @param code The service's name for the error, Node's, or one of those in docs/kvs.md.
   * @param status The HTTP status, if the service gave one.
   */
  constructor(
    readonly code: string,
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

export interface KvsErrorEvent extends Event {
  readonly error: KvsError;
  /** The viewer that it concerns, if any. */
  readonly clientId: string | undefined;
}

/** @internal */
export function toKvsError(error: unknown, code: string): KvsError {
  if (error instanceof KvsError) return error;
  return new KvsError(code, error instanceof Error ? error.message : String(error));
}

/**
 * Whether other credentials might be accepted.
 * @internal
 */
export function isDenial({ status, code }: KvsError): boolean {
  return status === 401 || status === 403 || code.startsWith('ExpiredToken');
}

const LASTING_CODES = new Set([
  'AccountChannelLimitExceededException',
  'InvalidArgumentException',
  'InvalidCredentials',
  'InvalidEndpoint',
  'StorageDisabled',
  'ValidationException',
]);

/** Whether the error is permanent, so that retrying will not help. */
export function isPermanent(error: KvsError): boolean {
  return isDenial(error) || error.status === 404 || LASTING_CODES.has(error.code);
}
