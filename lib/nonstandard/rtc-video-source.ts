import type { MediaStreamTrack } from '../media/tracks/media-stream-track';
import { Track } from '../media/tracks/track';
import { addon } from '../native/addon';
import { nullable, toDictionary } from '../platform/arguments';
import { defineInterface, internal } from '../platform/interface';
import type { PictureRotation } from '../media/formats/picture';
import { PictureTrackSource } from '../media/sources/video/picture-track-source';
import { checkPicture } from '../media/formats/picture-checks';
import type { Listeners } from './sink';

/** I420, unless a conversion says otherwise. */
export interface RTCVideoFrame {
  width: number;
  height: number;
  data: Uint8Array | Uint8ClampedArray;
  /** The default is 0. */
  rotation?: PictureRotation;
}

export interface RTCVideoSourceInit {
  /** Keeps the resolution and sharpens text. The default is false. */
  isScreencast?: boolean;
  /** Kept, and without effect: nothing is denoised. */
  needsDenoising?: boolean;
}

export class RTCVideoSource {
  readonly #source: PictureTrackSource;
  readonly #isScreencast: boolean;
  readonly #needsDenoising: boolean | null;
  readonly #listeners: Listeners<Required<RTCVideoFrame>> = new Set();

  constructor(init?: RTCVideoSourceInit) {
    const { isScreencast, needsDenoising } = toDictionary(init, 'init');
    this.#isScreencast = Boolean(isScreencast);
    this.#needsDenoising = nullable(needsDenoising, Boolean);
    this.#source = new PictureTrackSource('video source', this, {
      screen: this.#isScreencast,
      bitratePolicy: 'median',
      maxBitrate: 0,
    });
    // It is no event target, and would otherwise stay black without a word.
    this.#source.warn = (code, message) => process.emitWarning(message, { code });
  }

  /** @internal */
  get [internal](): Listeners<Required<RTCVideoFrame>> {
    return this.#listeners;
  }

  get isScreencast(): boolean {
    return this.#isScreencast;
  }

  get needsDenoising(): boolean | null {
    return this.#needsDenoising;
  }

  createTrack(): MediaStreamTrack {
    const track = new Track(this.#source);
    if (this.#isScreencast) track.contentHint = 'detail';
    return track.api;
  }

  onFrame(frame: RTCVideoFrame): void {
    const { data, ...layout } = checkPicture({ ...toDictionary(frame, 'frame'), format: 'I420' });
    this.#source.input.write(data, layout, addon.now());
    const { width, height, rotation } = layout;
    for (const listener of this.#listeners) {
      listener({ width, height, rotation, data: new Uint8Array(data) });
    }
  }
}

defineInterface(RTCVideoSource);
