import { toBitratePolicy, type BitratePolicy } from '../bitrate-policy';
import type { MediaStreamTrack } from '../../tracks/media-stream-track';
import { Track } from '../../tracks/track';
import type { PictureSize } from '../../../native/video';
import { checkInteger, optional, toEnum } from '../../../platform/arguments';
import { TypedEventTarget, type EventHandler } from '../../../platform/event-target';
import { defineEventTarget, fireWith } from '../../../platform/events';
import { internal } from '../../../platform/interface';
import { queueTask } from '../../../platform/tasks';
import type { WarningEvent } from '../../../platform/warning-event';
import { PictureTrackSource, type Tuning } from './picture-track-source';

export interface VideoEncodingOptions {
  /** 'screen' tunes the encoders for text, and sets `contentHint`. The default is 'camera'. */
  content?: 'camera' | 'screen';
  /** The most that an encoder spends. The default suits the size: 2,500,000 at 1280x720. */
  maxBitrate?: number;
  /** Whose link an encoder follows when viewers share it. The default is 'median'. */
  bitratePolicy?: BitratePolicy;
}

export interface VideoSourceEventMap {
  warning: WarningEvent;
}

function checkTuning(options: VideoEncodingOptions): Tuning {
  const { content = 'camera', bitratePolicy = 'median', maxBitrate } = options;
  return {
    screen: toEnum(content, ['camera', 'screen'], 'content') === 'screen',
    bitratePolicy: toBitratePolicy(bitratePolicy),
    maxBitrate: optional(maxBitrate, (most) => checkInteger(most, 10_000, 1e9, 'maxBitrate')) ?? 0,
  };
}

/** What the sources of pictures have in common. */
export abstract class PictureSource extends TypedEventTarget<VideoSourceEventMap> {
  declare onwarning: EventHandler<this, WarningEvent>;

  readonly #source: PictureTrackSource;
  readonly #track: Track;

  /** @internal */
  constructor(
    label: string,
    options: VideoEncodingOptions,
    pattern?: PictureSize & { fps: number },
  ) {
    super();
    const tuning = checkTuning(options);
    this.#source = new PictureTrackSource(label, this, tuning, pattern);
    this.#source.warn = (code, message) =>
      queueTask(() => fireWith<WarningEvent>(this, 'warning', { code, message }));
    this.#track = new Track(this.#source);
    if (tuning.screen) this.#track.contentHint = 'detail';
  }

  /** @internal */
  get [internal](): PictureTrackSource {
    return this.#source;
  }

  get track(): MediaStreamTrack {
    return this.#track.api;
  }

  /** Ends the track and its clones. */
  close(): void {
    this.#source.end();
  }
}

defineEventTarget(PictureSource, ['warning']);
