import { codecOf } from '../../../codecs/table';
import {
  TrackSource,
  type EncodingConstraints,
  type SourceOutput,
} from '../../tracks/track-source';
import { addon, subscribeWeakly, unsubscribe, type NativeListener } from '../../../native/addon';
import type { NativeTrack } from '../../../native/binding';
import type { PictureEncoderEvent } from '../../../native/events';
import type {
  NativePictureEncoder,
  NativePictureSource,
  PictureEncoderSettings,
  PictureSize,
} from '../../../native/video';
import { MAX_PICTURE_SIDE } from '../../../native/contract';
import type { Format } from '../../../sdp/model';
import { encoderStatsSince } from '../../tracks/encoder-stats';

const DEFAULT_MAX_FPS = 60;
const LEAST_FPS = 0.0001;
const MOST_FPS = 240;

/** What all the encoders of a source have in common. */
export type Tuning = Pick<PictureEncoderSettings, 'maxBitrate' | 'bitratePolicy' | 'screen'>;

type Variant = Omit<PictureEncoderSettings, keyof Tuning>;

/** The encoder behind `frames()`. It adapts to no network, so that a recording keeps its size. */
const FOR_READERS: Variant = {
  codec: 'video/VP8',
  layers: 1,
  scaleDownBy: 1,
  maxFps: DEFAULT_MAX_FPS,
  degradationPreference: 'maintain-resolution',
};

interface SharedEncoder {
  track: NativeTrack;
  native: NativePictureEncoder;
  senders: number;
}

/** Behind the tracks of picture sources. Senders with equal constraints share one encoder. */
export class PictureTrackSource extends TrackSource {
  override readonly encodes = true;
  readonly input: NativePictureSource;
  readonly #tuning: Tuning;
  readonly #forReaders: NativePictureEncoder;
  readonly #encoders = new Map<string, SharedEncoder>();
  readonly #warnings = new Set<string>();
  readonly #listener: NativeListener<PictureEncoderEvent> = {
    handleEvent: ({ width, height }) =>
      this.#warnOnce('encoder-failed', `A picture of ${width}x${height} could not be encoded`),
  };

  constructor(
    label: string,
    owner: object,
    tuning: Tuning,
    pattern?: PictureSize & { fps: number },
  ) {
    super('video', label, addon.now());
    this.owner = owner;
    this.#tuning = tuning;
    this.input = this.openOnNative((native) => new addon.PictureSource(native, pattern));
    this.#forReaders = this.#openEncoder(this.native, FOR_READERS);
  }

  /** Only senders scale it into simulcast layers, so a reader gets the full picture for any rid. */
  override layer(): NativeTrack {
    return this.native;
  }

  override openOutput(constraints: EncodingConstraints): SourceOutput | undefined {
    const { maxFramerate = DEFAULT_MAX_FPS, scalabilityMode = 'L1T1' } = constraints;
    if (maxFramerate < LEAST_FPS) return undefined;
    return this.#share({
      codec: this.#chooseCodec(constraints.formats),
      layers: Number(scalabilityMode.at(-1)),
      scaleDownBy: Math.min(constraints.scaleResolutionDownBy, MAX_PICTURE_SIDE),
      maxFps: Math.min(maxFramerate, MOST_FPS),
      degradationPreference: constraints.degradationPreference,
    });
  }

  override end(): void {
    if (this.ended) return;
    super.end();
    for (const key of [...this.#encoders.keys()]) this.#closeEncoder(key);
    unsubscribe(this.#forReaders.id);
    this.#forReaders.close();
    this.input.close();
  }

  /** Falls back to VP8 if no codec is in common, so that the sender warns of `codec-mismatch`. */
  #chooseCodec(formats: Format[]): Variant['codec'] {
    let problem: string | undefined;
    for (const format of formats) {
      const codec = codecOf(format);
      if (!codec?.encodable) continue;
      problem = addon.findCodecProblem(codec.mimeType);
      if (problem === undefined) return codec.mimeType;
    }
    if (problem !== undefined) this.#warnOnce('encoder-failed', problem);
    return 'video/VP8';
  }

  #share(variant: Variant): SourceOutput {
    const key = JSON.stringify(variant);
    let shared = this.#encoders.get(key);
    if (!shared) {
      const track = new addon.Track('video');
      shared = { track, native: this.#openEncoder(track, variant), senders: 0 };
      this.#encoders.set(key, shared);
    }
    const { track, native } = shared;
    const before = native.stats();
    shared.senders++;
    return {
      native: track,
      encoderStats: () => encoderStatsSince(before, native.stats()),
      release: () => {
        if (--shared.senders === 0) this.#closeEncoder(key);
      },
    };
  }

  #openEncoder(track: NativeTrack, variant: Variant): NativePictureEncoder {
    const native = new addon.PictureEncoder(this.input, track, { ...this.#tuning, ...variant });
    subscribeWeakly(native.id, this.#listener);
    return native;
  }

  #closeEncoder(key: string): void {
    const shared = this.#encoders.get(key);
    if (!shared) return;
    this.#encoders.delete(key);
    unsubscribe(shared.native.id);
    shared.native.close();
    shared.track.close();
  }

  #warnOnce(code: string, message: string): void {
    if (this.#warnings.has(code)) return;
    this.#warnings.add(code);
    this.warn(code, message);
  }
}
