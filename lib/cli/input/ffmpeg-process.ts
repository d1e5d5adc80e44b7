import { spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';

const KEPT_LINES = 3;
const MAX_LINE_CHARACTERS = 4096;

/** A run of the user's ffmpeg or ffprobe. */
export class FfmpegProcess {
  readonly stdin: Writable;
  readonly stdout: Readable;
  /** Resolves when it has exited: with an error if it failed, or was killed with one. */
  readonly failure: Promise<Error | undefined>;
  readonly #process;
  #lines = [''];
  #killed: { reason?: Error } | undefined;

  constructor(program: 'ffmpeg' | 'ffprobe', args: string[], signal: AbortSignal) {
    signal.throwIfAborted();
    // In a group of its own, so that Ctrl-C reaches only us and is not taken for a lost camera.
    const child = spawn(program, ['-v', 'error', ...args], { detached: true });
    this.#process = child;
    // A broken pipe is ignored, since the exit status explains more.
    this.stdin = child.stdin.on('error', () => {});
    this.stdout = child.stdout;
    child.stderr.setEncoding('utf8').on('data', (text: string) => this.#keep(text));

    const kill = () => this.kill();
    signal.addEventListener('abort', kill);
    process.on('exit', kill);
    this.failure = new Promise<Error | undefined>((resolve) => {
      child.on('error', (cause: NodeJS.ErrnoException) => {
        const problem = cause.code === 'ENOENT' ? 'is not on the PATH' : `failed: ${cause.message}`;
        resolve(new Error(`This input needs ${program}, which ${problem}`, { cause }));
      });
      child.on('close', (code, name) => {
        if (this.#killed || code === 0) resolve(this.#killed?.reason);
        else resolve(new Error(`${program}: ${this.errorOutput || `ended with ${code ?? name}`}`));
      });
    }).finally(() => {
      signal.removeEventListener('abort', kill);
      process.off('exit', kill);
    });
  }

  /** Its last lines on standard error. */
  get errorOutput(): string {
    const whole = this.#lines.filter((line) => line.length < MAX_LINE_CHARACTERS);
    const bare = whole.map((line) => line.replace(/^(\[[^\]]* @ 0x[\da-f]+\] )+/, '').trim());
    return [...new Set(bare)].filter(Boolean).join('; ');
  }

  /** SIGKILL is safe, since it writes no file that it would have to finish. */
  kill(reason?: Error): void {
    this.#killed ??= { reason };
    this.#process.kill('SIGKILL');
    this.stdout.destroy();
  }

  /** A line that is too long is not shown at all, since part of a password would not be censored. */
  #keep(text: string): void {
    const lines = `${this.#lines.pop()}${text}`.split('\n');
    const cut = lines.map((line) => line.slice(0, MAX_LINE_CHARACTERS));
    this.#lines = [...this.#lines, ...cut].slice(-KEPT_LINES - 1);
  }
}
