import { internal } from '../../platform/interface';

/** Sources that are given the same clock share the origin of their timestamps, and stay in sync. */
export class MediaClock {
  readonly #anchor: Anchor = {};

  /** @internal */
  get [internal](): Anchor {
    return this.#anchor;
  }
}

export interface Anchor {
  /** What to add to a user's timestamp to reach the addon's clock. */
  offset?: number;
}
