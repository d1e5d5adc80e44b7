import { addon } from '../../native/addon';
import { internal } from '../../platform/interface';

/** The present time on the addon's clock, which all sources and connections share. */
export function mediaTimeUs(): number {
  return addon.now();
}

/** Sources that are given the same clock share the origin of their timestamps, and stay in sync. */
export class MediaClock {
  readonly #sharedOffset: SharedOffset = {};

  /** @internal */
  get [internal](): SharedOffset {
    return this.#sharedOffset;
  }
}

export interface SharedOffset {
  /** What to add to a user's timestamp to reach the addon's clock. */
  offset?: number;
}
