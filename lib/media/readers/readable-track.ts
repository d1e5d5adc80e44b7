import type { MediaKind } from '../../codecs/table';
import type { NativeTrack } from '../../native/binding';

/** A sender or a reader. */
export interface TrackConsumer {
  /** The track was switched on or off, or has finished, or its formats, layers or hint changed. */
  trackChanged(): void;
}

/** All that a reader needs of a track. `Track` and `TrackSource` describe the members. */
export interface ReadableTrack {
  readonly enabled: boolean;
  readonly finished: boolean;
  readonly consumers: Set<TrackConsumer>;
  readonly source: {
    readonly kind: MediaKind;
    readonly origin: number;
    readonly mainRid: string | undefined;
    readLayer(rid: string | undefined): NativeTrack;
    findLayer(rid: string | undefined): NativeTrack | undefined;
    warn(code: string, message: string): void;
  };
}
