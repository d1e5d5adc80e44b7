import { present } from '../../platform/arguments';
import { internal } from '../../platform/interface';
import { RTCStatsReport } from '../stats-report/rtc-stats-report';
import type { RTCStats, RTCStatsType } from '../stats-report/types';

type Members<Type> = Omit<Extract<RTCStats, { type: Type }>, 'id' | 'type' | 'timestamp'> & {
  timestamp?: number;
};

/** The same key gives the same id in every report. */
export function statsId(type: RTCStatsType, key: string | number): string {
  return `${type}-${key}`;
}

export class ReportBuilder {
  readonly #timestamp: number;
  readonly #entries = new Map<string, RTCStats>();

  constructor(timestamp: number) {
    this.#timestamp = timestamp;
  }

  /** Returns the entry's id. */
  add<Type extends RTCStatsType>(type: Type, key: string | number, members: Members<Type>): string {
    const id = statsId(type, key);
    const entry = present({ id, type, timestamp: this.#timestamp, ...members });
    this.#entries.set(id, entry as unknown as RTCStats);
    return id;
  }

  /** The id of an entry, if the report has it. */
  find(type: RTCStatsType, key: string | number | undefined): string | undefined {
    return key === undefined ? undefined : this.#entries.get(statsId(type, key))?.id;
  }

  /** With `roots`, only those entries and the ones that they refer to, directly or not. */
  build(roots?: string[]): RTCStatsReport {
    if (!roots) return new RTCStatsReport(internal, this.#entries);
    const selected = new Map<string, RTCStats>();
    const visit = (id: unknown): void => {
      const entry = this.#entries.get(String(id));
      if (!entry || selected.has(entry.id)) return;
      selected.set(entry.id, entry);
      for (const [name, value] of Object.entries(entry)) if (name.endsWith('Id')) visit(value);
    };
    roots.forEach(visit);
    return new RTCStatsReport(internal, selected);
  }
}
