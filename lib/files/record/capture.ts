import { AudioSource } from '../../media/sources/audio/audio-source';
import type { PcmFrame } from '../../media/formats/pcm';
import type { EncodedFrame } from '../../media/formats/encoded-frame';
import type { MediaStreamTrack } from '../../media/tracks/media-stream-track';
import type { TrackReader } from '../../media/readers/track-reader';
import { addon } from '../../native/addon';
import { internal } from '../../platform/interface';
import { OPUS_RATE } from '../opus';

/** Long enough for any stall of the event loop that a process survives in good health. */
const READER_OPTIONS = { maxAgeMs: 10_000 };
/** A source with a cache hands over all of it at once. */
const FRAME_READER_OPTIONS = { ...READER_OPTIONS, maxBytes: 8 * 1024 * 1024 };
/** Silence ahead of transcoded sound, so that a late write does not let the encoder run dry. */
const CUSHION_SAMPLES = OPUS_RATE * 0.3;
/** The encoder works in steps of 20 ms, so its delay seems to vary by that much. */
const DELAY_TOLERANCE_US = 25_000;

export interface PcmLayout {
  sampleRate: number;
  channels: number;
}

/** Its timestamp is on the addon's clock, which all connections and sources share. */
export type CapturedFrame = Pick<
  EncodedFrame,
  'data' | 'codec' | 'keyFrame' | 'timestamp' | 'rotation'
>;

const originOf = (track: MediaStreamTrack) => track[internal].source.origin;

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
      yield { data, codec: 'pcm', keyFrame: true, timestamp: timestamp + originOf(this.#track) };
    }
  }

  async *#readEncoded(reader: TrackReader<EncodedFrame>): AsyncIterable<CapturedFrame> {
    for await (const frame of reader) {
      if (this.#track.kind === 'audio' && frame.codec !== 'audio/opus' && !this.#closed) {
        reader.close();
        yield* this.#transcode((this.#reader = this.#track.pcm(READER_OPTIONS)));
        return;
      }
      yield { ...frame, timestamp: frame.timestamp + originOf(this.#track) };
    }
  }

  /** Plays the sound into an AudioSource, and dates its Opus back by the time that this took. */
  async *#transcode(reader: TrackReader<PcmFrame<'s16'>>): AsyncIterable<CapturedFrame> {
    const encoder = new AudioSource({ bufferMs: READER_OPTIONS.maxAgeMs, overflow: 'drop-oldest' });
    let firstUs = Infinity;
    let delayUs = 0;
    const feed = async () => {
      for await (const { samples, timestamp } of reader) {
        if (encoder.bufferedMs === 0) await encoder.write(new Int16Array(CUSHION_SAMPLES));
        const capturedUs = timestamp + originOf(this.#track);
        const latestUs = addon.now() + encoder.bufferedMs * 1000 - capturedUs;
        if (Math.abs(latestUs - delayUs) > DELAY_TOLERANCE_US) delayUs = latestUs;
        firstUs = Math.min(firstUs, capturedUs);
        await encoder.write(samples);
      }
      await encoder.drained();
    };
    const encoded = encoder.track.frames(READER_OPTIONS);
    const fed = feed().finally(() => encoder.close());
    for await (const frame of encoded) {
      const timestamp = frame.timestamp + originOf(encoder.track) - delayUs;
      if (timestamp > firstUs - DELAY_TOLERANCE_US) yield { ...frame, timestamp };
    }
    await fed;
  }
}
