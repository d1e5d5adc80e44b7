import type { NativeConnection } from '../../native/binding';
import { MAX_FLUSHES } from '../../native/contract';
import type { FlushResult } from '../../native/events';
import { domError } from '../../platform/errors';

const FAILURES = {
  lost: ['NetworkError', 'A channel or its transport closed before the peer had every message'],
  refused: ['OperationError', `Out of memory, or ${MAX_FLUSHES} flushes are waiting already`],
} as const;

export function flushFailure(result: keyof typeof FAILURES): DOMException {
  const [name, message] = FAILURES[result];
  return domError(name, message);
}

/** The calls of `flush()` that the addon has yet to answer. */
export class Flushes {
  readonly #native: NativeConnection;
  readonly #waiting = new Map<number, (result: FlushResult) => void>();
  #lastTicket = 0;

  constructor(native: NativeConnection) {
    this.#native = native;
  }

  async add(): Promise<void> {
    const result = this.#waiting.size < MAX_FLUSHES ? await this.#ask() : 'refused';
    if (result !== 'done') throw flushFailure(result);
  }

  settle(ticket: number, result: FlushResult): void {
    this.#waiting.get(ticket)?.(result);
    this.#waiting.delete(ticket);
  }

  #ask(): Promise<FlushResult> {
    const ticket = (this.#lastTicket = (this.#lastTicket + 1) >>> 0);
    this.#native.flush(ticket);
    return new Promise((resolve) => this.#waiting.set(ticket, resolve));
  }
}
