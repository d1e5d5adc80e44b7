/**
 * The part of mediabunny that we use. Its own declarations need the DOM library and add globals of
 * their own, so they are kept out of the program.
 */

export interface Packet {
  readonly data: Uint8Array;
  readonly byteLength: number;
  /** In seconds, like `duration`, which is 0 if the container does not tell. */
  readonly timestamp: number;
  readonly duration: number;
}

export interface DecoderConfig {
  /** As in RFC 6381, such as 'avc1.42e01f'. */
  codec: string;
  description?: Uint8Array;
  codedWidth?: number;
  codedHeight?: number;
  sampleRate?: number;
  numberOfChannels?: number;
}

export interface InputTrack {
  getCodec(): Promise<string | null>;
  getInternalCodecId(): Promise<string | number | Uint8Array | null>;
  getDecoderConfig(): Promise<DecoderConfig | null>;
  /** Of video. */
  getRotation?(): Promise<0 | 90 | 180 | 270>;
}

export interface Input {
  getFormat(): Promise<object>;
  getPrimaryAudioTrack(): Promise<InputTrack | null>;
  getPrimaryVideoTrack(): Promise<InputTrack | null>;
  getDurationFromMetadata(tracks: InputTrack[]): Promise<number | null>;
  computeDuration(tracks: InputTrack[]): Promise<number>;
  dispose(): void;
}

export interface PacketSink {
  getFirstPacket(): Promise<Packet | null>;
  getNextPacket(packet: Packet, options?: { metadataOnly: boolean }): Promise<Packet | null>;
}

export interface PacketSource {
  add(packet: Packet, metadata: { decoderConfig: DecoderConfig }): Promise<void>;
}

export interface Output {
  addVideoTrack(source: PacketSource, metadata: { frameRate?: number; rotation?: number }): void;
  addAudioTrack(source: PacketSource): void;
  start(): Promise<void>;
  finalize(): Promise<void>;
}

type OnBytes = (bytes: Uint8Array) => void;

interface CacheOptions {
  maxCacheSize: number;
  /** Gets the failures of reading ahead, which no caller waits for. */
  handleUnhandledError(): void;
}

interface RandomAccess extends CacheOptions {
  getSize(): number;
  read(start: number, end: number): Promise<Uint8Array>;
  prefetchProfile: 'fileSystem';
}

interface MatroskaOptions {
  appendOnly?: boolean;
  onEbmlHeader?: OnBytes;
  onSegmentHeader?: OnBytes;
}

type InputFormatName =
  'MP4' | 'QTFF' | 'MATROSKA' | 'WEBM' | 'OGG' | 'WAVE' | 'MPEG_TS' | 'FLAC' | 'MP3' | 'ADTS';

interface Mediabunny extends Record<InputFormatName, object> {
  Logging: { level: number };
  LogLevel: { Silent: number };

  Input: new (options: { source: object; formats: object[] }) => Input;
  BufferSource: new (bytes: Uint8Array) => object;
  CustomSource: new (options: RandomAccess) => object;
  ReadableStreamSource: new (stream: ReadableStream<Uint8Array>, options: CacheOptions) => object;
  EncodedPacketSink: new (track: InputTrack) => PacketSink;
  UnsupportedInputFormatError: new () => Error;

  Output: new (options: { format: object; target: object }) => Output;
  AppendOnlyStreamTarget: new (stream: WritableStream<Uint8Array>) => object;
  EncodedPacket: new (data: Uint8Array, type: 'key', timestamp: number, duration: number) => Packet;
  EncodedAudioPacketSource: new (codec: string) => PacketSource;
  EncodedVideoPacketSource: new (codec: string) => PacketSource;
  Mp4OutputFormat: new (options: {
    fastStart: 'fragmented';
    onFtyp?: OnBytes;
    onMoov?: OnBytes;
  }) => object;
  MkvOutputFormat: new (options: MatroskaOptions) => object;
  WebMOutputFormat: new (options: MatroskaOptions) => object;
  MpegTsOutputFormat: new () => object;
  OggOutputFormat: new (options: { maximumPageDuration: number }) => object;
  WavOutputFormat: new (options: { appendOnly: true }) => object;
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- `import` would load its types
export const mediabunny = require('mediabunny') as Mediabunny;

// It would print a stack trace for each bad keyframe that a peer sends.
mediabunny.Logging.level = mediabunny.LogLevel.Silent;

/** The MIME types of the codecs that WebRTC carries, by mediabunny's names for them. */
export const MIME_TYPES: Partial<Record<string, string>> = {
  avc: 'video/H264',
  hevc: 'video/H265',
  vp8: 'video/VP8',
  vp9: 'video/VP9',
  av1: 'video/AV1',
  opus: 'audio/opus',
};
