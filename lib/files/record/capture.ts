import {
  AudioSource,
  type EncodedFrame,
  type MediaStreamTrack,
  type PcmFrame,
  type TrackReader,
} from '../../api';
import { mediaTimeUs, timestampOriginOf } from '../../internal';
import { OPUS_RATE } from '../common/opus';
import type { PcmLayout } from '../mux/container';

/** Long enough for any stall of the event loop that a process survives in good health. */
const READER_OPTIONS = { maxAgeMs: 10_000 };
/** A source with a cache hands over all of it at once. */
const FRAME_READER_OPTIONS = { ...READER_OPTIONS, maxBytes: 8 * 1024 * 1024 };
/** Silence ahead of transcoded sound, so that a late write does not let the encoder run dry. */
const PREROLL_SAMPLES = OPUS_RATE * 0.3;
/** The encoder works in steps of 20 ms, so its delay seems to vary by that much. */
const DELAY_TOLERANCE_US = 25_000;

/** Its timestamp is on the addon's clock, which all connections and sources share. */
export type CapturedFrame = Pick<
  EncodedFrame,
  'data' | 'codec' | 'keyFrame' | 'timestamp' | 'rotation'
>;

/** Reads a track in a form that a container takes: PCM if asked for, and else video or Opus. */
export class Capture {
  readonly frames: AsyncIterable<CapturedFrame>;
  readonly #track: MediaStreamTrack;
  #reader: TrackReader<unknown>;
  #closed = false;

  constructor(track: MediaStreamTrack, pcm?: PcmLayout) {
    this.#track = track;
    if (pcm) {
      this.frames = this.#readPcm((this.#reader = track.pcm({ ...pcm, ...READER_OPTIONS })));
    } else {
      this.frames = this.#readEncoded((this.#reader = track.frames(FRAME_READER_OPTIONS)));
    }
  }

  get dropped(): number {
    return this.#reader.dropped;
  }

  close(): void {
    this.#closed = true;
    this.#reader.close();
  }

  async *#readPcm(reader: TrackReader<PcmFrame<'s16'>>): AsyncIterable<CapturedFrame> {
    for await (const { samples, timestamp } of reader) {
      const data = Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
      yield {
        data,
        codec: 'pcm',
        keyFrame: true,
        timestamp: timestamp + timestampOriginOf(this.#track),
      };
    }
  }

  async *#readEncoded(reader: TrackReader<EncodedFrame>): AsyncIterable<CapturedFrame> {
    for await (const frame of reader) {
      if (this.#track.kind === 'audio' && frame.codec !== 'audio/opus' && !this.#closed) {
        reader.close();
        yield* this.#transcode((this.#reader = this.#track.pcm(READER_OPTIONS)));
        return;
      }
      yield { ...frame, timestamp: frame.timestamp + timestampOriginOf(this.#track) };
    }
  }

  /** Encodes the PCM as Opus through an AudioSource, and takes its delay off the timestamps. */
  async *#transcode(reader: TrackReader<PcmFrame<'s16'>>): AsyncIterable<CapturedFrame> {
    const encoder = new AudioSource({ bufferMs: READER_OPTIONS.maxAgeMs, overflow: 'drop-oldest' });
    let firstUs = Infinity;
    let delayUs = 0;
    const feed = async () => {
      for await (const { samples, timestamp } of reader) {
        if (encoder.bufferedMs === 0) await encoder.write(new Int16Array(PREROLL_SAMPLES));
        const capturedUs = timestamp + timestampOriginOf(this.#track);
        const latestUs = mediaTimeUs() + encoder.bufferedMs * 1000 - capturedUs;
        if (Math.abs(latestUs - delayUs) > DELAY_TOLERANCE_US) delayUs = latestUs;
        firstUs = Math.min(firstUs, capturedUs);
        await encoder.write(samples);
      }
      await encoder.drained();
    };
    const encoded = encoder.track.frames(READER_OPTIONS);
    const fed = feed().finally(() => encoder.close());
    for await (const frame of encoded) {
      const timestamp = frame.timestamp + timestampOriginOf(encoder.track) - delayUs;
      if (timestamp > firstUs - DELAY_TOLERANCE_US) yield { ...frame, timestamp };
    }
    await fed;
  }
}
