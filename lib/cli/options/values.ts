import { parseArgs } from 'node:util';
import type { Flag, FlagName } from './flags';

const MAX_SHOWN_CHARACTERS = 80;

/** The command line is wrong, and running it again will not help. */
export class UsageError extends Error {}

/** Reports what the library says of a setting as a mistake on the command line. */
export function asUsage<T>(make: () => T): T {
  try {
    return make();
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

/** The arguments of one command, with typed and checked access to its flags. */
export class Values {
  readonly positionals: string[];
  readonly #values: Partial<Record<string, string | boolean | (string | boolean)[]>>;

  constructor(args: string[], flags: Record<string, Flag>) {
    const options = Object.fromEntries(
      Object.entries(flags).map(([name, { value, ...rest }]) => {
        return [name, { ...rest, type: value ? 'string' : 'boolean' } as const];
      }),
    );
    const parsed = asUsage(() => parseArgs({ args, options, allowPositionals: true }));
    this.positionals = parsed.positionals;
    this.#values = parsed.values;
  }

  has(name: FlagName): boolean {
    return this.#values[name] !== undefined;
  }

  list(name: FlagName): string[] {
    return [this.#values[name] ?? []].flat().map(String);
  }

  text(name: FlagName): string | undefined {
    return this.list(name)[0];
  }

  /** `convert` returns undefined for text that is not as `expectation` says. */
  read<T>(name: FlagName, expectation: string, convert: (text: string) => T | undefined) {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = convert(text);
    if (value !== undefined) return value;
    const shown =
      text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;
    throw new UsageError(`--${name} must be ${expectation}, not ${JSON.stringify(shown)}`);
  }

  number(name: FlagName, min: number, max: number): number | undefined {
    return this.#inRange(name, 'a number', /^\d*\.?\d+$/, min, max);
  }

  integer(name: FlagName, min: number, max: number): number | undefined {
    return this.#inRange(name, 'an integer', /^\d+$/, min, max);
  }

  #inRange(name: FlagName, noun: string, form: RegExp, min: number, max: number) {
    return this.read(name, `${noun} from ${min} to ${max}`, (text) =>
      form.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined,
    );
  }
}
