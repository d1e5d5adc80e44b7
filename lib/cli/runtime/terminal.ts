import type { Writable } from 'node:stream';

/** What every command is given. */
export interface Context {
  terminal: Terminal;
  /** Aborted by Ctrl-C, SIGTERM or SIGHUP. */
  signal: AbortSignal;
}

type Screen = Writable & { isTTY?: boolean; columns?: number };

const STATUS_INTERVAL_MS = 1000;
const ERASE_LINE = '\r\x1b[K';

/** Up to the last `@`, since people leave `@`, `/` and `#` in passwords unescaped. */
const PASSWORD_IN_URL = /(?:\/\/|\bturns?:)[^:]*:(.+)@/is;
/** As ffmpeg is given it. */
const ESCAPED_PASSWORD = /(\/\/[^:/]*:)[^/@]*@/g;
const PASSWORD_IN_PARAMETER = /((?:pass\w*|pwd|token|key|secret|auth)=)[^&\s]+/gi;

/** All that a command prints goes through here. Notes and warnings cannot show a URL's password. */
export class Terminal {
  /** Leaves only results and warnings. */
  quiet = false;
  readonly #out: Writable;
  readonly #screen: Screen;
  readonly #passwords: string[];
  #status = '';
  #timer: NodeJS.Timeout | undefined;

  /** @param args The command line, in which any word may be a URL. */
  constructor(out: Writable, screen: Screen, args: string[]) {
    // A reader that has gone, or a terminal that has, is no reason to stop the stream.
    this.#out = out.on('error', () => {});
    this.#screen = screen.on('error', () => {});
    this.#passwords = args.flatMap((word) => PASSWORD_IN_URL.exec(word)?.[1] ?? []);
  }

  /** A result, on standard output. It is our own text, and is not censored. */
  print(text: string): void {
    this.#aboveStatus(this.#out, text);
  }

  note(text: string): void {
    if (!this.quiet) this.#aboveStatus(this.#screen, this.#censor(text));
  }

  warn(text: string): void {
    this.#aboveStatus(this.#screen, `weir-rtc: ${this.#censor(text)}`);
  }

  /** Keeps a line up to date below the rest. A log would only be filled by it, so it gets none. */
  showStatus(describe: () => string | Promise<string>): void {
    if (this.quiet || !this.#screen.isTTY) return;
    const update = async () => {
      const status = await describe();
      if (this.#timer) this.#drawStatus(status);
    };
    this.#timer = setInterval(() => void update(), STATUS_INTERVAL_MS).unref();
    void update();
  }

  close(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#drawStatus('');
  }

  #censor(text: string): string {
    return this.#passwords
      .reduce((censored, password) => censored.replaceAll(`:${password}@`, ':***@'), text)
      .replace(ESCAPED_PASSWORD, '$1***@')
      .replace(PASSWORD_IN_PARAMETER, '$1***')
      .replace(/(?!\n)\p{Cc}/gu, ' ');
  }

  #aboveStatus(stream: Writable, text: string): void {
    const status = this.#status;
    this.#drawStatus('');
    stream.write(`${text}\n`);
    this.#drawStatus(status);
  }

  #drawStatus(status: string): void {
    if (!status && !this.#status) return;
    this.#status = status;
    // A line that wraps could not be erased.
    this.#screen.write(ERASE_LINE + status.slice(0, (this.#screen.columns || Infinity) - 1));
  }
}
