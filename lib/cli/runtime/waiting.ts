import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { Backoff } from '../../internal';

const FIRST_DELAY_MS = 500;
/** An attempt that lasted this long had worked, so the delays start again. */
const SETTLED_MS = 30_000;

export async function aborted(signal: AbortSignal): Promise<void> {
  if (!signal.aborted) await once(signal, 'abort');
}

/** Waits longer and longer between attempts that fail. */
export class Retries {
  readonly #backoff = new Backoff(FIRST_DELAY_MS, SETTLED_MS);
  #attemptedMs = performance.now();

  async wait(signal: AbortSignal): Promise<void> {
    this.#backoff.resetIfStable(this.#attemptedMs);
    await delay(this.#backoff.next(), undefined, { signal });
    this.#attemptedMs = performance.now();
  }
}
