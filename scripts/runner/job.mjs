// Runs one job to its end, and judges it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { faultIn } from '../../test/support/faults.mjs';

/** @typedef {{ name: string, command: string[], env?: object, realTime?: boolean }} Job */
/** @typedef {{ job: Job, passed: boolean, fault: string | undefined, output: string }} Outcome */

const TIME_LIMIT_SECONDS = Number(process.env.WEIR_TEST_TIME_LIMIT) || 360;

/** Each job leads a process group, so that nothing it started outlives it. @type {Set<number>} */
const groups = new Set();

/** @param {number} group */
function endGroup(group) {
  if (!groups.delete(group)) return;
  try {
    process.kill(-group, 'SIGKILL');
  } catch {
    // It has left nothing behind.
  }
}

export function endAllJobs() {
  groups.forEach(endGroup);
}

/** @param {Job} job @returns {Promise<Outcome>} */
export async function runJob(job) {
  const startedMs = performance.now();
  const [program = '', ...args] = job.command;
  const child = spawn(program, args, {
    env: { ...process.env, ...job.env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 1000 * TIME_LIMIT_SECONDS,
    killSignal: 'SIGKILL',
  });
  const { pid } = child;
  if (pid) groups.add(pid);
  child.on('exit', () => pid && endGroup(pid));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => (output += String(text)));
  }
  await once(child, 'close');

  const seconds = Math.round((performance.now() - startedMs) / 1000);
  console.log(`== ${job.name} (${seconds} s)\n${output.replace(/^\s*\n/gm, '')}`);
  const fault = child.killed
    ? `still running after ${TIME_LIMIT_SECONDS} s`
    : (faultIn(output) ?? child.signalCode ?? undefined);
  return { job, passed: child.exitCode === 0 && !fault, fault, output };
}
