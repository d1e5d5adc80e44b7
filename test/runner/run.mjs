import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const fixture = (name) => `test/runner/fixtures/${name}.mjs`;

/** Runs a command at the top of the checkout, with an empty WEIR_TEST_FOLDER. */
export async function run([program, ...args], settings = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'weir-runner-'));
  const env = { ...process.env, WEIR_TEST_FOLDER: folder, ...settings };
  const result = await new Promise((resolve) => {
    execFile(program, args, { cwd: new URL('../..', import.meta.url), env }, (error, out, errors) =>
      resolve({ status: error?.signal ?? error?.code ?? 0, output: out + errors }),
    );
  });
  await rm(folder, { recursive: true });
  return result;
}
