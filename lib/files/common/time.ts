import { setTimeout } from 'node:timers/promises';
import { nativeUsage } from '../../api';

/** A timer that is set to more than 24 days fires after 1 ms. */
const LONGEST_WAIT_MS = 3_600_000;

const DELIVERY_TURNS = 5;
const DELIVERY_TURN_MS = 10;

export function nowUs(): number {
  return performance.now() * 1000;
}

/** Returns early, and without an error, once the signal has aborted. */
export async function sleepUntil(timeUs: number, signal: AbortSignal): Promise<void> {
  while (!signal.aborted && timeUs > nowUs()) {
    const waitMs = Math.min(Math.ceil((timeUs - nowUs()) / 1000), LONGEST_WAIT_MS);
    await setTimeout(Math.max(waitMs, 1), undefined, { signal }).catch(() => {});
  }
}

/** Lets the frames that were written so far reach the readers that wait for them. */
export async function awaitDelivery(): Promise<void> {
  // It returns only when the I/O thread has run every earlier command.
  nativeUsage();
  // After a stall, a single timer would fire before any of them is read.
  for (let turn = 0; turn < DELIVERY_TURNS; turn++) await setTimeout(DELIVERY_TURN_MS);
}
