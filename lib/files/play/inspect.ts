/** Finds the tracks of an input, and whether they can be sent as they are. */
import {
  EncodedPacketSink,
  MatroskaInputFormat,
  UnsupportedInputFormatError,
  type EncodedPacket,
  type InputAudioTrack,
  type InputTrack,
  type InputVideoTrack,
  type Rotation,
} from 'mediabunny';
import {
  checkBytes,
  h264Format,
  KNOWN_CODECS,
  MAX_PAYLOAD_BYTES,
  profileOf,
  type MediaKind,
} from '../../internal';
import { MediaFileError, type MediaFileTrack } from '../common/media-file-error';
import { reasonOf } from '../common/paths';
import type { ByteSource } from '../demux/byte-source';
import { isPcm, PcmDecoder } from './pcm-decoder';

const PROBED_FILE_PACKETS = 300;
/** Each of them delays the start of a live stream. */
const PROBED_STREAM_PACKETS = 5;
const MAX_CHANNELS = 2;

export interface FoundTrack {
  info: MediaFileTrack;
  track: InputTrack;
  packets: EncodedPacketSink;
  /** Not looked for in the audio of a stream with video, where it may be long in coming. */
  first?: EncodedPacket;
  parameterSets?: Uint8Array;
  rotation?: Rotation;
  pcm?: PcmDecoder;
}

export interface Contents {
  tracks: FoundTrack[];
  /** The earliest timestamp, in seconds. */
  start: number;
  durationMs: number | undefined;
}

async function probe(packets: EncodedPacketSink, count: number): Promise<EncodedPacket[]> {
  const probed: EncodedPacket[] = [];
  let packet = count > 0 ? await packets.getFirstPacket() : null;
  while (packet && probed.push(packet) < count) {
    packet = await packets.getNextPacket(packet, { metadataOnly: true });
  }
  return probed;
}

/** Whether the profile is one of those that a connection offers. */
function hasCommonProfile(config: VideoDecoderConfig): boolean {
  const [name, profile = ''] = config.codec.split('.');
  if (name === 'vp09' || name === 'av01') return Number(profile) === 0;
  if (name === 'avc1' || name === 'avc3') return profileOf(h264Format(profile)) !== undefined;
  return name === 'vp8' || profile === '1';
}

function videoProblem(config: VideoDecoderConfig, probed: EncodedPacket[]): string | undefined {
  if (!hasCommonProfile(config)) return `is in a profile beyond 8-bit 4:2:0 (${config.codec})`;
  const reordered = probed.some((next, at) => next.timestamp < (probed[at - 1] ?? next).timestamp);
  return reordered && /^(avc|hev|hvc)/.test(config.codec) ? 'has B-frames' : undefined;
}

function audioProblem(config: AudioDecoderConfig, probed: EncodedPacket[], pcm?: PcmDecoder) {
  const { codec, numberOfChannels, sampleRate } = config;
  if (numberOfChannels > MAX_CHANNELS) return `has ${numberOfChannels} channels`;
  if (isPcm(codec)) return pcm ? undefined : `has a sample rate of ${sampleRate} Hz`;
  const tooLarge = probed.some(({ byteLength }) => byteLength > MAX_PAYLOAD_BYTES);
  return tooLarge ? `has packets of more than ${MAX_PAYLOAD_BYTES} bytes` : undefined;
}

async function inspectTrack(
  kind: MediaKind,
  track: InputAudioTrack | InputVideoTrack,
  count: number,
) {
  const name = await track.getCodec();
  const id = name ?? String(await track.getInternalCodecId()).replace(/[^\w./-]/g, '');
  const known = KNOWN_CODECS.find(({ container }) => container?.name === name);
  const info: MediaFileTrack = { kind, codec: known?.mimeType ?? `${kind}/${id}` };
  const found: FoundTrack = { info, track, packets: new EncodedPacketSink(track) };
  const config = name && (known || isPcm(name)) && (await track.getDecoderConfig());
  if (!config) return { ...found, info: { ...info, problem: 'is not a codec of WebRTC' } };

  const probed = await probe(found.packets, count);
  if (count > 0 && probed.length === 0) return undefined;
  found.first = probed[0];
  if (track.isVideoTrack()) found.rotation = await track.getRotation();
  if (config.description && known?.nalUnits) {
    found.parameterSets = checkBytes(config.description, 'the decoder configuration');
  }
  const isAudio = 'sampleRate' in config;
  if (isAudio) found.pcm = PcmDecoder.create(name, config.sampleRate, config.numberOfChannels);
  const problem = isAudio ? audioProblem(config, probed, found.pcm) : videoProblem(config, probed);
  if (problem) info.problem = problem;
  return found;
}

async function measure({ input, seekable }: ByteSource, tracks: InputTrack[]) {
  if (!seekable) return undefined;
  const stated = await input.getDurationFromMetadata(tracks);
  if (stated) return stated;
  // To find the end of a Matroska file that does not state it, all of it would have to be read.
  const isMatroska = (await input.getFormat()) instanceof MatroskaInputFormat;
  return isMatroska ? undefined : input.computeDuration(tracks);
}

export async function inspect(source: ByteSource, wanted: Record<MediaKind, boolean>) {
  const { input, name, seekable } = source;
  const video = wanted.video ? await input.getPrimaryVideoTrack() : null;
  const audio = wanted.audio ? await input.getPrimaryAudioTrack() : null;
  const count = seekable ? PROBED_FILE_PACKETS : PROBED_STREAM_PACKETS;
  const tracks = [
    video && (await inspectTrack('video', video, count)),
    audio && (await inspectTrack('audio', audio, video && !seekable ? 0 : count)),
  ].filter((found) => found != null);

  if (tracks.length === 0) {
    if (video ?? audio)
      throw new MediaFileError('truncated', `${name} ends before its first frame`);
    const kinds =
      wanted.audio === wanted.video ? 'audio or video' : wanted.audio ? 'audio' : 'video';
    throw new MediaFileError('no-media', `${name} has no ${kinds}`);
  }
  const contents = tracks.map(({ info }) => info);
  const problems = contents.flatMap(({ codec, problem }) => (problem ? `${codec} ${problem}` : []));
  if (problems.length > 0) {
    const message = `${name} needs transcoding: ${problems.join(', and ')}`;
    throw new MediaFileError('needs-transcoding', message, { contents });
  }
  const start = Math.min(...tracks.map(({ first }) => first?.timestamp ?? Infinity));
  const end = await measure(
    source,
    tracks.map(({ track }) => track),
  );
  const durationMs = end === undefined ? undefined : (end - Math.max(0, start)) * 1000;
  return { tracks, start, durationMs } satisfies Contents;
}

/** Names the cause of what a demuxer threw. */
export function demuxError({ name }: ByteSource, cause: unknown): MediaFileError {
  if (cause instanceof MediaFileError) return cause;
  const reason = reasonOf(cause);
  const unsupported = (text: string) =>
    new MediaFileError('unsupported', `${name} ${text}`, { cause });
  if (cause instanceof UnsupportedInputFormatError) {
    return unsupported('is not MP4, WebM, Matroska, Ogg, WAV or MPEG-TS');
  }
  if (/evicted/.test(reason)) {
    return unsupported('cannot be played without seeking, as when an MP4 has its index at the end');
  }
  if (/supported/i.test(reason)) return unsupported(`cannot be played: ${reason}`);
  return new MediaFileError('damaged', `${name} is damaged or truncated: ${reason}`, { cause });
}
