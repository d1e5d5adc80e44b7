import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

/** What `nativeUsage()` returns once everything has been closed. */
export const NOTHING = { connections: 0, frames: 0, bytes: 0 };

export const countThreads = () => readdirSync('/proc/self/task').length;

export const countDescriptors = () => readdirSync('/proc/self/fd').length;

/**
 * Resets the kernel's record of peak RSS, which otherwise covers the whole life of the process.
 * Returns a function that tells how many bytes the peak has risen since.
 */
export function watchPeakRss() {
  const peak = () => 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status'))[1]);
  writeFileSync('/proc/self/clear_refs', '5');
  const start = peak();
  return () => peak() - start;
}

/**
 * Holds up the event loop, as a long computation would, but without using the processor.
 * @param {number} durationMs
 */
export function blockEventLoop(durationMs) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, durationMs);
}
