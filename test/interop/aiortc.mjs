import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

// Debian installs aiortc for the system's Python, which need not be the first on PATH.
const PYTHON = process.env.WEIR_PYTHON ?? '/usr/bin/python3';

/** Runs a script of this folder that ends in `serve`. */
export function startAiortc(script) {
  const child = spawn(PYTHON, ['-B', fileURLToPath(new URL(script, import.meta.url))]);
  const errors = text(child.stderr);
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async call(...request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { done, value } = await replies.next();
      if (done) throw new Error(`aiortc has exited: ${await errors}`);
      return JSON.parse(value);
    },
    close: () => child.kill('SIGKILL'),
  };
}
