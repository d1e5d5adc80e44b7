import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { reportFault } from './faults.mjs';

/**
 * Runs a Node program to its end. One that hangs is killed, and has 'SIGKILL' as its `status`; so a
 * crash has its signal there, and any other end its exit code.
 */
export function runProgram(url, args = [], { timeoutMs = 25_000, nodeOptions = [], env } = {}) {
  const command = ['--expose-gc', ...nodeOptions, fileURLToPath(url), ...args];
  const options = { timeout: timeoutMs, killSignal: 'SIGKILL', env: { ...process.env, ...env } };
  return new Promise((resolve) => {
    execFile(process.execPath, command, options, (error, stdout, stderr) => {
      if (error?.killed) reportFault(`${url} was still running after ${timeoutMs} ms`);
      resolve({ status: error?.signal ?? error?.code ?? 0, stdout: stdout.trim(), stderr });
    });
  });
}

/** For a program that must end cleanly and print JSON. */
export async function resultOfProgram(url, args, options) {
  const { status, stdout, stderr } = await runProgram(url, args, options);
  if (status !== 0 || stderr) throw new Error(`${url} ended with ${status}\n${stderr}`);
  return JSON.parse(stdout);
}
