/** Write a file's packets to the source of each played track. */
import { opusDurationUs } from '../../internal';
import { AudioSource, EncodedSource, type MediaClock } from '../../api';
import { OPUS_MIN_GAP_US, OPUS_SILENCE, OPUS_SILENCE_US } from '../common/opus';
import { reasonOf } from '../common/paths';
import { nowUs } from '../common/time';
import type { Warn } from '../common/warnings';
import type { FoundTrack } from './inspect';
import type { PcmDecoder } from './pcm-decoder';

/** An EncodedSource closes a gap in audio of up to 80 ms, which would move it against the video. */
const MAX_FILLED_GAP_US = 100_000;
/** PCM is written this early, so that a stalled event loop does not touch the sound. */
const PCM_LEAD_US = 500_000;
const PCM_GATHERED_SECONDS = 0.4;
const PCM_BUFFER_MS = 2000;
const PCM_TOLERANCE_US = 50_000;

export interface TrackWriter {
  readonly source: EncodedSource | AudioSource;
  /** How long before its time a packet is wanted. */
  readonly leadUs: number;
  /** With pacing, `timeUs` is on the clock of `nowUs()`. */
  write(data: Uint8Array, timeUs: number): void | Promise<void>;
  /** Resolves once all that was written has been sent. */
  drain?(): Promise<void>;
}

export interface WriterSettings {
  clock: MediaClock;
  cacheBytes: number;
  pace: boolean;
  hasVideo: boolean;
  warn: Warn;
}

class EncodedWriter implements TrackWriter {
  readonly source: EncodedSource;
  readonly leadUs = 0;
  readonly #rotation: FoundTrack['rotation'];
  readonly #warn: Warn;

  constructor(
    { info, parameterSets, rotation }: FoundTrack,
    { clock, warn, ...rest }: WriterSettings,
  ) {
    const cacheBytes = info.kind === 'video' ? rest.cacheBytes : 0;
    this.source = new EncodedSource({ codec: info.codec, parameterSets, clock, cacheBytes });
    this.#rotation = rotation;
    this.source.onwarning = ({ code, message }) => warn(code, message);
    this.#warn = warn;
  }

  write(data: Uint8Array, timeUs: number): void {
    try {
      this.source.write(data, { timestamp: timeUs, rotation: this.#rotation });
    } catch (error) {
      this.#warn('frame-skipped', `A frame cannot be sent and is skipped: ${reasonOf(error)}`);
    }
  }
}

class OpusWriter extends EncodedWriter {
  #endUs = -Infinity;

  override write(data: Uint8Array, timeUs: number): void {
    if (Math.abs(timeUs - this.#endUs) > MAX_FILLED_GAP_US) this.#endUs = timeUs;
    for (; timeUs - this.#endUs >= OPUS_MIN_GAP_US; this.#endUs += OPUS_SILENCE_US) {
      super.write(OPUS_SILENCE, this.#endUs);
    }
    // The source would put an overlapping packet after the last, and all later ones with it.
    if (this.#endUs - timeUs > 2 * OPUS_SILENCE_US) return;
    super.write(data, this.#endUs);
    this.#endUs += opusDurationUs(data);
  }
}

class PcmWriter implements TrackWriter {
  readonly source: AudioSource;
  readonly leadUs = PCM_LEAD_US;
  readonly #decoder: PcmDecoder;
  readonly #followsVideo: boolean;
  /** The first samples are written together, or the source could run dry after the first packet. */
  #gathered: Buffer | undefined;

  constructor(decoder: PcmDecoder, { pace, hasVideo }: WriterSettings) {
    const { sampleRate, channels } = decoder;
    this.source = new AudioSource({ sampleRate, channels, format: 'f32', bufferMs: PCM_BUFFER_MS });
    this.#decoder = decoder;
    this.#followsVideo = pace && hasVideo;
    if (pace && !hasVideo) this.#gathered = Buffer.alloc(0);
  }

  async write(data: Uint8Array, timeUs: number): Promise<void> {
    const { sampleRate, channels } = this.#decoder;
    const samples = this.#decoder.decode(data);
    if (this.#gathered) {
      this.#gathered = Buffer.concat([this.#gathered, new Uint8Array(samples.buffer)]);
      const frames = this.#gathered.length / samples.BYTES_PER_ELEMENT / channels;
      return frames < PCM_GATHERED_SECONDS * sampleRate ? undefined : this.#writeGathered();
    }
    const earlyUs = this.#followsVideo ? timeUs - nowUs() - this.source.bufferedMs * 1000 : 0;
    if (Math.abs(earlyUs) <= PCM_TOLERANCE_US) return this.source.write(samples);
    const count = Math.round((Math.abs(earlyUs) * sampleRate) / 1e6) * channels;
    if (earlyUs > 0) await this.source.write(new Float32Array(count));
    return this.source.write(earlyUs > 0 ? samples : samples.subarray(count));
  }

  async drain(): Promise<void> {
    await this.#writeGathered();
    await this.source.drained();
  }

  async #writeGathered(): Promise<void> {
    const gathered = this.#gathered;
    this.#gathered = undefined;
    if (gathered) await this.source.write(gathered);
  }
}

export function createWriter(found: FoundTrack, settings: WriterSettings): TrackWriter {
  if (found.pcm) return new PcmWriter(found.pcm, settings);
  return new (found.info.kind === 'audio' ? OpusWriter : EncodedWriter)(found, settings);
}
