import { VideoSource, type MediaStreamTrack, type PictureInit, type PictureRotation } from '../api';
import { checkBytes, defineInterface, toDictionary } from '../internal';
import { LocalSinks } from './local-sinks';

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

/** @internal */
export const videoSinks = new LocalSinks<Required<RTCVideoFrame>>();

export class RTCVideoSource {
  readonly #source: VideoSource;
  readonly #sinks: ReadonlySet<(frame: Required<RTCVideoFrame>) => void>;
  readonly #isScreencast: boolean;
  readonly #needsDenoising: boolean | null;

  constructor(init?: RTCVideoSourceInit) {
    const { isScreencast, needsDenoising } = toDictionary(init, 'init');
    this.#isScreencast = Boolean(isScreencast);
    this.#needsDenoising = needsDenoising == null ? null : Boolean(needsDenoising);
    this.#source = new VideoSource({ content: isScreencast ? 'screen' : 'camera' });
    this.#sinks = videoSinks.addSource(this.#source);
    // This class has no events, and a failed encoder would otherwise go unreported.
    this.#source.onwarning = ({ code, message }) => process.emitWarning(message, { code });
  }

  get isScreencast(): boolean {
    return this.#isScreencast;
  }

  get needsDenoising(): boolean | null {
    return this.#needsDenoising;
  }

  createTrack(): MediaStreamTrack {
    return this.#source.track.clone();
  }

  onFrame(frame: RTCVideoFrame): void {
    const given = toDictionary(frame, 'frame');
    const picture = { ...given, format: 'I420', timestamp: undefined } as PictureInit;
    this.#source.write(picture);
    const { width, height, rotation = 0, data } = picture;
    for (const sink of this.#sinks) {
      sink({ width, height, rotation, data: new Uint8Array(checkBytes(data, 'data')) });
    }
  }
}

defineInterface(RTCVideoSource);
