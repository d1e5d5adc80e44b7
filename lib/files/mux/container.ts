import {
  AppendOnlyStreamTarget,
  EncodedAudioPacketSource,
  EncodedPacket,
  EncodedVideoPacketSource,
  Output,
  type AudioCodec,
  type OutputFormat,
  type Rotation,
  type VideoCodec,
} from 'mediabunny';
import type { MediaKind } from '../../internal';
import { OPUS_RATE, OPUS_SILENCE, opusHeader } from '../common/opus';

export interface PcmLayout {
  sampleRate: number;
  channels: number;
}

export interface Sample {
  kind: MediaKind;
  data: Uint8Array;
  keyFrame: boolean;
  /** From the start of the recording. Audio has no gaps, and video lies on whole milliseconds. */
  timeUs: number;
  /** 0 for a picture, which lasts until the next. */
  durationUs: number;
}

/** After each call, the file plays without another. */
export interface Container {
  /** The samples are in order of time, and the recording has reached `endUs`. */
  add(samples: Sample[], endUs: number): Promise<void>;
  finish?(): Promise<void>;
}

/** A track as mediabunny describes it, with one packet of it. */
interface TrackFormat<Codec, Config> {
  codec: Codec;
  decoderConfig: Config;
  example: Uint8Array;
}

export type AudioFormat = TrackFormat<AudioCodec, AudioDecoderConfig>;

export interface VideoFormat extends TrackFormat<VideoCodec, VideoDecoderConfig> {
  rotation?: Rotation;
}

/** Video is track 1, and audio the next. */
export interface Layout {
  audio?: AudioFormat;
  video?: VideoFormat;
}

export function trackNumber(layout: Layout, kind: MediaKind): number {
  return kind === 'audio' && layout.video ? 2 : 1;
}

export const OPUS_FORMAT: AudioFormat = {
  codec: 'opus',
  decoderConfig: {
    codec: 'opus',
    sampleRate: OPUS_RATE,
    numberOfChannels: 2,
    description: opusHeader(),
  },
  example: OPUS_SILENCE,
};

/** An output whose bytes gather in `written`. */
export function createOutput(format: OutputFormat, written: Uint8Array[]): Output {
  const stream = new WritableStream<Uint8Array>({ write: (bytes) => void written.push(bytes) });
  return new Output({ format, target: new AppendOnlyStreamTarget(stream) });
}

function examplePacket({ example }: AudioFormat | VideoFormat): EncodedPacket {
  return new EncodedPacket(new Uint8Array(example), 'key', 0, 0.02);
}

/** A file in memory with one packet in each track. `videoRate` sets the video's time scale. */
export async function muxExample(format: OutputFormat, layout: Layout, videoRate?: number) {
  const written: Uint8Array[] = [];
  const output = createOutput(format, written);
  const video = layout.video && new EncodedVideoPacketSource(layout.video.codec);
  const audio = layout.audio && new EncodedAudioPacketSource(layout.audio.codec);
  if (video)
    output.addVideoTrack(video, { frameRate: videoRate, rotation: layout.video?.rotation });
  if (audio) output.addAudioTrack(audio);
  await output.start();
  if (layout.video) await video?.add(examplePacket(layout.video), layout.video);
  if (layout.audio) await audio?.add(examplePacket(layout.audio), layout.audio);
  await output.finalize();
  return new Uint8Array(Buffer.concat(written));
}

export function uint(value: number, length: 1 | 2 | 4 | 8): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes.subarray(8 - length);
}

export function byteLength(parts: Uint8Array[]): number {
  return parts.reduce((sum, { length }) => sum + length, 0);
}
