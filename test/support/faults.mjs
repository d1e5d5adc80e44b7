// A fault is a crash, a hang or a sanitizer's report. It fails its job whatever the assertions
// said, and is never retried: a race that shows once in a hundred runs would pass the second time.
import { writeSync } from 'node:fs';
import { constants } from 'node:os';

const CRASH_SIGNALS = /** @type {const} */ ([
  'SIGABRT',
  'SIGBUS',
  'SIGFPE',
  'SIGILL',
  'SIGSEGV',
  'SIGSYS',
  'SIGTRAP',
]);
const SANITIZER_REPORT = /(ERROR|WARNING|FATAL|SUMMARY): \w+Sanitizer.*|\S+:\d+: runtime error: .*/;
const REPORTED_FAULT = /(?<=^FAULT: ).*/m;

/**
 * The signal with which a program crashed, if it did. A shell reports one as 128 plus its number.
 * @param {number | null} code @param {string | null} signal
 */
export function crashSignal(code, signal) {
  return CRASH_SIGNALS.find((name) => name === signal || 128 + constants.signals[name] === code);
}

/** Tells the runner, from inside a job, of a fault in a child program. @param {string} what */
export function reportFault(what) {
  writeSync(process.stderr.fd, `\nFAULT: ${what}\n`);
}

/** The fault that a job's output tells of, if any. @param {string} output */
export function faultIn(output) {
  return (SANITIZER_REPORT.exec(output) ?? REPORTED_FAULT.exec(output))?.[0];
}
