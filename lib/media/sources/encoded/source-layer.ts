import type { MediaKind } from '../../../codecs/table';
import { addon, subscribeWeakly, unsubscribe, type NativeListener } from '../../../native/addon';
import type { TrackEvent } from '../../../native/events';
import type { CachingSourceSettings, NativeSourceTrack } from '../../../native/source';
import { present } from '../../../platform/arguments';
import type { VideoEncoderStats } from '../../tracks/encoder-stats';
import type { Write } from './write-options';

/** A sum is absent until there is something to add up. */
interface Totals {
  frames: number;
  keyFrames: number;
  qp?: number;
  encodeTimeMs?: number;
}

/** One stream of frames of an `EncodedSource`: its only one, or a simulcast layer. */
export class SourceLayer implements NativeListener<TrackEvent> {
  readonly native: NativeSourceTrack;
  #totals: Totals = { frames: 0, keyFrames: 0 };

  constructor(
    kind: MediaKind,
    settings: CachingSourceSettings,
    readonly handleEvent: (event: TrackEvent) => void,
  ) {
    this.native = new addon.Track(kind, present(settings)) as NativeSourceTrack;
    subscribeWeakly(this.native.id, this);
  }

  /** `onChecked` runs after a frame has been accepted, and before any viewer gets it. */
  write(bytes: Uint8Array, time: number, given: Write, onChecked: () => void): boolean {
    return this.native.write(bytes, time, given.quarterTurns, (keyFrame) => {
      onChecked();
      // Only now, so that a sender which has just been given this layer counts the frame too.
      if (keyFrame !== undefined) this.#count(keyFrame, given);
    });
  }

  /** Returns a function that tells what has been encoded since this call. */
  countFromNow(): () => VideoEncoderStats {
    const start = this.#totals;
    return () => {
      const { frames, keyFrames, qp, encodeTimeMs } = this.#totals;
      return present({
        framesEncoded: frames - start.frames,
        keyFramesEncoded: keyFrames - start.keyFrames,
        qpSum: qp && qp - (start.qp ?? 0),
        totalEncodeTime: encodeTimeMs && (encodeTimeMs - (start.encodeTimeMs ?? 0)) / 1000,
      });
    };
  }

  close(): void {
    unsubscribe(this.native.id);
    this.native.close();
  }

  #count(keyFrame: boolean, { qp, encodeTimeMs }: Write): void {
    const before = this.#totals;
    this.#totals = {
      frames: before.frames + 1,
      keyFrames: before.keyFrames + Number(keyFrame),
      qp: add(before.qp, qp),
      encodeTimeMs: add(before.encodeTimeMs, encodeTimeMs),
    };
  }
}

function add(sum: number | undefined, value: number | undefined): number | undefined {
  return value === undefined ? sum : (sum ?? 0) + value;
}
