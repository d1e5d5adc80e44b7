/** Delays, deadlines and backoff that an AbortSignal cancels. */
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Backoff } from '../internal';
import { KvsError } from './errors';

/** With the doubling, it keeps within the service's three connections a second. */
const FIRST_DELAY_MS = 250;
/** What ends sooner counts as a failure, so that two masters do not displace each other at speed. */
const STABLE_AFTER_MS = 10_000;
const DEADLINE_MS = 10_000;

/** An AbortController for any number of waits. */
export function createLifetime(): AbortController {
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  return controller;
}

/** Resolves early, with false, if the signal aborts. */
export function pause(durationMs: number, signal: AbortSignal): Promise<boolean> {
  return sleep(durationMs, true, { signal }).catch(() => false);
}

export class ServiceBackoff extends Backoff {
  constructor() {
    super(FIRST_DELAY_MS, STABLE_AFTER_MS);
  }

  /** Up to half is added at random, so that a fleet does not come back all at once. */
  override next(): number {
    return super.next() * (1 + Math.random() / 2);
  }
}

/** Rejects on time even if `run` ignores its signal. The signal aborts only while it runs. */
export async function withDeadline<T>(
  outer: AbortSignal,
  run: (signal: AbortSignal) => Promise<T>,
  deadlineMs = DEADLINE_MS,
): Promise<T> {
  outer.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const aborted = new Promise<never>((_, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
  });
  const abort = () => controller.abort(outer.reason);
  const expire = () => controller.abort(new KvsError('Timeout', `No answer in ${deadlineMs} ms`));
  const timer = setTimeout(expire, deadlineMs);
  outer.addEventListener('abort', abort);
  try {
    return await Promise.race([aborted, run(signal)]);
  } finally {
    clearTimeout(timer);
    outer.removeEventListener('abort', abort);
  }
}

export interface Deferred<T> {
  promise: Promise<T>;
  resolve: (value: T) => void;
  reject: (error: unknown) => void;
}

/** A rejection that nobody waits for is not an unhandled one. */
export function defer<T = void>(): Deferred<T> {
  const deferred = {} as Deferred<T>;
  deferred.promise = new Promise<T>((resolve, reject) => {
    Object.assign(deferred, { resolve, reject });
  });
  deferred.promise.catch(() => {});
  return deferred;
}
