/** The outer grammar of SDP (RFC 8866): lines, attributes and sections. */
import { domError, quote } from '../platform/errors';
import { RTCError } from '../platform/rtc-error';

/** Room for some 700 of the largest sections that a browser writes. */
export const MAX_SDP_LENGTH = 4 * 1024 * 1024;

export interface Line {
  /** From 1. */
  number: number;
  text: string;
  /** In lower case: `m=` and the like, or the name of an attribute. */
  key: string;
  value: string;
}

/** The lines of one section, from its `m=` line on. */
export type Block = [Line, ...Line[]];

export function syntaxError(line: Pick<Line, 'number' | 'text'>, problem: string): RTCError {
  return new RTCError(
    { errorDetail: 'sdp-syntax-error', sdpLineNumber: line.number },
    `SDP line ${line.number} ${problem}: ${quote(line.text)}`,
  );
}

export function checkLength(length: number): void {
  if (length <= MAX_SDP_LENGTH) return;
  throw domError('OperationError', `A description may hold at most ${MAX_SDP_LENGTH} characters`);
}

/** The text before and after the first separator, trimmed. */
export function cut(text: string, separator: string | RegExp): [string, string] {
  const at = typeof separator === 'string' ? text.indexOf(separator) : text.search(separator);
  return at < 0 ? [text.trim(), ''] : [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

export function words(text: string): string[] {
  return text === '' ? [] : text.split(/\s+/);
}

export function parseUnsigned(text: string | undefined, max: number): number | undefined {
  if (text === undefined || !/^\d+$/.test(text)) return undefined;
  const number = Number(text);
  return number <= max ? number : undefined;
}

function parseLine(text: string, number: number): Line {
  if (!/^[a-z]=/i.test(text)) throw syntaxError({ number, text }, 'is not of the form x=value');
  const type = text.slice(0, 2).toLowerCase();
  if (type !== 'a=') return { number, text, key: type, value: text.slice(2).trim() };
  const [name, value] = cut(text.slice(2), ':');
  // So that an attribute such as `a=m=` cannot be mistaken for an `m=` line.
  return { number, text, key: name.includes('=') ? '' : name.toLowerCase(), value };
}

/** Takes any line ending, blank lines, indentation, a byte order mark and a C string's NUL. */
export function splitSdp(sdp: string): { session: Line[]; blocks: Block[] } {
  checkLength(sdp.length);
  const session: Line[] = [];
  const blocks: Block[] = [];
  let current = session;
  let number = 0;
  for (const raw of sdp.replaceAll('\0', '').split(/\r\n?|\n/)) {
    const text = raw.trim();
    number++;
    if (text === '') continue;
    const line = parseLine(text, number);
    if (line.key === 'm=') {
      const block: Block = [line];
      blocks.push(block);
      current = block;
    } else {
      current.push(line);
    }
  }
  return { session, blocks };
}

/** A line break inside a value cannot start a new line. */
export function joinLines(lines: string[]): string {
  return lines.map((line) => `${line.replace(/[\r\n\0]/g, ' ')}\r\n`).join('');
}

/** Finds the lines of a section, or of the session, by key. */
export class Attributes {
  readonly #lines = new Map<string, Line[]>();

  constructor(lines: Line[]) {
    for (const line of lines) {
      const same = this.#lines.get(line.key);
      if (same) same.push(line);
      else this.#lines.set(line.key, [line]);
    }
  }

  has(key: string): boolean {
    return this.#lines.has(key);
  }

  lines(key: string): Line[] {
    return this.#lines.get(key) ?? [];
  }

  values(key: string): string[] {
    return this.lines(key).map((line) => line.value);
  }

  value(key: string): string | undefined {
    return this.#lines.get(key)?.[0]?.value;
  }
}
