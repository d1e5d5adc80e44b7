/** What a container has to say about video, and the form in which it holds the frames. */
import {
  BufferSource,
  MkvOutputFormat,
  Mp4OutputFormat,
  MpegTsOutputFormat,
  type OutputFormat,
  type Rotation,
} from 'mediabunny';
import { codecOfMimeType, pictureSizeOf, toLengthPrefixed } from '../../internal';
import { demux } from '../demux/byte-source';
import type { CapturedFrame } from './capture';
import { muxExample, type VideoFormat } from '../mux/container';

const AV1_TEMPORAL_DELIMITER = 0x1200;

/** Parameter sets stay in the frames, which is what lets the size change. */
export function storedForm({ codec, data }: CapturedFrame): Buffer {
  if (codecOfMimeType(codec)?.nalUnits) return toLengthPrefixed(data);
  const isDelimited =
    codec === 'video/AV1' && data.length > 2 && data.readUInt16BE() === AV1_TEMPORAL_DELIMITER;
  return isDelimited ? data.subarray(2) : data;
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
  const codec = codecOfMimeType(keyFrame.codec);
  const { name, codecString = '' } = codec?.container ?? {};
  if (!codec || !name || name === 'opus') throw new Error(`no container holds ${keyFrame.codec}`);
  // mediabunny reads the size from NAL units itself, below.
  const size = codec.nalUnits
    ? { width: 1, height: 1 }
    : pictureSizeOf(codec.mimeType, keyFrame.data);
  if (!size) throw new Error('its header makes no sense');
  const decoderConfig: VideoDecoderConfig = {
    codec: codecString,
    codedWidth: size.width,
    codedHeight: size.height,
  };
  const format = { codec: name, decoderConfig, example: keyFrame.data };
  if (!codec.nalUnits) {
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
