/** What a container has to say about video, and the form in which it holds the frames. */
import {
  BufferSource,
  MkvOutputFormat,
  Mp4OutputFormat,
  MpegTsOutputFormat,
  type OutputFormat,
  type Rotation,
  type VideoCodec,
} from 'mediabunny';
import { demux } from '../demux/byte-source';
import type { CapturedFrame } from './capture';
import { muxExample, uint, type VideoFormat } from '../mux/container';
import { av1Size, vp8Size, vp9Size, type PictureSize } from './picture-size';

const START_CODE = Buffer.from([0, 0, 1]);
const TEMPORAL_DELIMITER = 0x1200;

function withLengths(frame: Buffer): Buffer {
  const parts: Buffer[] = [];
  for (let at = frame.indexOf(START_CODE); at >= 0;) {
    const start = at + START_CODE.length;
    at = frame.indexOf(START_CODE, start);
    let end = at < 0 ? frame.length : at;
    while (end > start && frame[end - 1] === 0) end--;
    if (end > start) parts.push(uint(end - start, 4), frame.subarray(start, end));
  }
  return Buffer.concat(parts);
}

function withoutDelimiter(frame: Buffer): Buffer {
  return frame.length > 2 && frame.readUInt16BE() === TEMPORAL_DELIMITER
    ? frame.subarray(2)
    : frame;
}

interface StoredCodec {
  name: VideoCodec;
  /** Any valid codec string. The true one is read from the keyframe. */
  guess: string;
  size?: (keyFrame: Buffer) => PictureSize;
  toStored?: (frame: Buffer) => Buffer;
}

/** Parameter sets stay in the frames, which is what lets the size change. */
const CODECS: Partial<Record<string, StoredCodec>> = {
  'video/H264': { name: 'avc', guess: 'avc1.42e01f', toStored: withLengths },
  'video/H265': { name: 'hevc', guess: 'hev1.1.6.L93', toStored: withLengths },
  'video/VP8': { name: 'vp8', guess: 'vp8', size: vp8Size },
  'video/VP9': { name: 'vp9', guess: 'vp09.00.10.08', size: vp9Size },
  'video/AV1': { name: 'av1', guess: 'av01.0.00M.08', size: av1Size, toStored: withoutDelimiter },
};

export function storedForm({ codec, data }: CapturedFrame): Buffer {
  return CODECS[codec]?.toStored?.(data) ?? data;
}

/** mediabunny does not export its bitstream parsers, but runs them on what it writes and reads. */
async function roundTrip(format: OutputFormat, video: VideoFormat): Promise<VideoDecoderConfig> {
  const input = demux(new BufferSource(await muxExample(format, { video })));
  const config = await (await input.getPrimaryVideoTrack())?.getDecoderConfig();
  input.dispose();
  if (!config) throw new Error('its header makes no sense');
  return config;
}

/** Rejects if the keyframe cannot be understood. */
export async function describeVideo(keyFrame: CapturedFrame): Promise<VideoFormat> {
  const codec = CODECS[keyFrame.codec];
  if (!codec) throw new Error(`no container holds ${keyFrame.codec}`);
  const size = codec.size?.(keyFrame.data) ?? { codedWidth: 1, codedHeight: 1 };
  const decoderConfig: VideoDecoderConfig = { codec: codec.guess, ...size };
  const format = { codec: codec.name, decoderConfig, example: keyFrame.data };
  if (codec.size) {
    const matroska = new MkvOutputFormat({ appendOnly: true });
    format.decoderConfig = await roundTrip(matroska, format);
  } else {
    // MPEG-TS yields the size, and MP4 then adds the avcC or hvcC record.
    format.decoderConfig = await roundTrip(new MpegTsOutputFormat(), format);
    const mp4 = new Mp4OutputFormat({ fastStart: 'fragmented' });
    format.decoderConfig = await roundTrip(mp4, format);
  }
  const rotation = keyFrame.rotation as Rotation | undefined;
  return { ...format, example: storedForm(keyFrame), rotation };
}
