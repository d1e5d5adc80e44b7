import { execFile } from 'node:child_process';

/**
 * Resolves with what the program printed. A failure carries the end of it.
 * @param {string[]} command
 * @param {{ cwd?: string, env?: NodeJS.ProcessEnv }} [options]
 * @returns {Promise<string>}
 */
export function run([program = '', ...args], options = {}) {
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: Infinity, ...options }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const output = `${stdout.slice(-2000)}${stderr.slice(-4000)}`;
      const problem = error.code === 'ENOENT' ? 'is not installed' : `failed:\n${output}`;
      reject(new Error(`${[program, ...args].join(' ')} ${problem}`));
    });
  });
}
