import { inspect, type InspectOptions } from 'node:util';
import { checkConstructor, defineInterface, type internal } from '../../platform/interface';
import type { RTCStats } from './types';

/** A read-only map of entries by their ids. */
export class RTCStatsReport {
  readonly #entries: Map<string, RTCStats>;

  /** @internal */
  constructor(key: typeof internal, entries: Map<string, RTCStats>) {
    checkConstructor(key);
    this.#entries = entries;
  }

  get size(): number {
    return this.#entries.size;
  }

  get(id: string): RTCStats | undefined {
    return this.#entries.get(id);
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  keys(): IterableIterator<string> {
    return this.#entries.keys();
  }

  values(): IterableIterator<RTCStats> {
    return this.#entries.values();
  }

  entries(): IterableIterator<[string, RTCStats]> {
    return this.#entries.entries();
  }

  forEach(callback: (stats: RTCStats, id: string, report: this) => void, thisArg?: unknown): void {
    for (const [id, stats] of this.#entries) callback.call(thisArg, stats, id, this);
  }

  [Symbol.iterator](): IterableIterator<[string, RTCStats]> {
    return this.entries();
  }

  /** @internal */
  [inspect.custom](depth: number, options: InspectOptions): string {
    return `RTCStatsReport ${inspect(this.#entries, { ...options, depth })}`;
  }
}

defineInterface(RTCStatsReport);
