import { expected } from '../../platform/errors';
import type { SharedOffset } from './media-clock';

/** A smaller step back is reordering or jitter. A larger one means that the source restarted. */
const MAX_STEP_BACK_US = 1_000_000;
/** A step that is this much longer than the time between its writes also counts as a restart. */
const MAX_LEAP_US = 10_000_000;
/** Keeps the frames on either side of a restart apart on the slowest RTP clock. */
const RESTART_GAP_US = 1000;

export interface MappedTimestamp {
  timestamp: number;
  writtenAt: number;
  offset: number;
  /** Where the frame lies on the addon's clock. */
  time: number;
}

export function checkTimestamp(timestamp: number | undefined): void {
  if (timestamp === undefined || Number.isFinite(timestamp)) return;
  throw new TypeError(expected('timestamp', 'a finite number of microseconds', timestamp));
}

/** Maps one source's timestamps, which may have any origin, onto the addon's clock. */
export class Timeline {
  readonly #sharedOffset: SharedOffset;
  #last: MappedTimestamp | undefined;

  constructor(sharedOffset: SharedOffset) {
    this.#sharedOffset = sharedOffset;
  }

  /** Changes no state until `commit`, since the frame may yet be refused. */
  map(timestamp: number, now: number): MappedTimestamp {
    const offset = this.#offsetFor(timestamp, now);
    return { timestamp, writtenAt: now, offset, time: Math.max(0, Math.round(timestamp + offset)) };
  }

  commit(mapped: MappedTimestamp): void {
    if (mapped.offset !== this.#last?.offset) this.#sharedOffset.offset = mapped.offset;
    this.#last = mapped;
  }

  #offsetFor(timestamp: number, now: number): number {
    const last = this.#last;
    const shared = this.#sharedOffset.offset;
    // A timestamp that would lie before the clock began cannot share the others' origin.
    if (!last) return shared !== undefined && timestamp + shared >= 0 ? shared : now - timestamp;

    const step = timestamp - last.timestamp;
    const leap = step - (now - last.writtenAt);
    if (step >= -MAX_STEP_BACK_US && leap <= MAX_LEAP_US) return last.offset;

    // Follow another source of the same clock if it has made the same jump already.
    const resumeAt = Math.max(now, last.time + RESTART_GAP_US);
    const follows =
      shared !== undefined &&
      shared !== last.offset &&
      Math.abs(timestamp + shared - resumeAt) <= MAX_LEAP_US;
    return follows ? shared : resumeAt - timestamp;
  }
}
