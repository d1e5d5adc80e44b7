/** The part of the addon's surface that concerns pictures. It loads the second binary on first use. */
import type { NativeId, NativeReader, NativeTrack } from './binding';
import type { NativeEnum } from './contract';
import type { NativeCodec } from './settings';

export interface VideoBinding {
  /** Feeds a new track's picture readers. With `pattern`, it draws its own pictures. */
  PictureSource: new (
    track: NativeTrack,
    pattern?: PictureSize & { fps: number },
  ) => NativePictureSource;
  /** Writes a new track's frames, while that is sent or read. */
  PictureEncoder: new (
    source: NativePictureSource,
    track: NativeTrack,
    settings: PictureEncoderSettings,
  ) => NativePictureEncoder;
  /** The picture readers of a track share one decoder, which runs only while there is one. */
  PictureReader: new (track: NativeTrack, settings: PictureReaderSettings) => NativePictureReader;

  /** Undefined until a decoder has run. Loads nothing. */
  decoderStats(track: NativeTrack): NativeDecoderStats | undefined;
  /** Why that codec cannot be encoded or decoded here, if it cannot. */
  findCodecProblem(codec: NativeCodec): string | undefined;
  /** On the calling thread. */
  convertPicture(size: PictureSize, i420: Uint8Array, rgba: Uint8Array, to: 'I420' | 'RGBA'): void;
}

export interface PictureSize {
  width: number;
  height: number;
}

export interface PictureLayout extends PictureSize {
  format: NativeEnum<'pictureFormat'>;
  rotation: 0 | 90 | 180 | 270;
}

/** Garbage collection closes it too. */
export interface NativePictureSource {
  /** Copies the picture, which takes the place of the last. It is timed on the clock of `now()`. */
  write(data: Uint8Array, layout: PictureLayout, timestamp: number): void;
  stats(): NativePictureSourceStats;
  close(): void;
}

export interface NativePictureSourceStats extends Partial<PictureSize> {
  frames: number;
  framesPerSecond: number;
}

export interface PictureEncoderSettings {
  codec: NativeCodec;
  /** Temporal: 1 to 3. */
  layers: number;
  scaleDownBy: number;
  maxFps: number;
  /** 0 for what suits the picture's size. */
  maxBitrate: number;
  bitratePolicy: NativeEnum<'bitratePolicy'>;
  degradationPreference: NativeEnum<'degradationPreference'>;
  screen: boolean;
}

/** Garbage collection closes it too. */
export interface NativePictureEncoder {
  readonly id: NativeId;
  stats(): NativeEncoderStats;
  close(): void;
}

export interface NativeEncoderStats {
  encoderImplementation: string;
  powerEfficientEncoder: boolean;
  framesEncoded: number;
  keyFramesEncoded: number;
  qpSum: number;
  totalEncodeTime: number;
  /** Only while it runs. */
  targetBitrate?: number;
  totalEncodedBytesTarget: number;
  psnrSum?: Record<'y' | 'u' | 'v', number>;
  psnrMeasurements?: number;
  qualityLimitationReason: NativeEnum<'qualityLimitation'>;
  qualityLimitationDurations: Record<NativeEnum<'qualityLimitation'> | 'other', number>;
  qualityLimitationResolutionChanges: number;
}

/** A side of 0 follows from the other, or from the source. */
export interface PictureReaderSettings extends PictureSize {
  format: PictureLayout['format'];
  upright: boolean;
  /** The least time from one picture to the next. */
  intervalMs: number;
}

export interface NativePicture extends Omit<PictureLayout, 'format'> {
  data: Buffer;
  /** On the clock of `now()`. */
  timestamp: number;
}

export interface NativePictureReader extends NativeReader<NativePicture> {
  /** A new one raises `readable` too. After 'no-codec' no picture will come. */
  takeProblem(): { code: string; message: string } | undefined;
}

/** Summed over all the times that a track had a picture reader. */
export interface NativeDecoderStats {
  counters: {
    decoderImplementation: string;
    powerEfficientDecoder: boolean;
    framesDecoded: number;
    keyFramesDecoded: number;
    framesDropped: number;
    qpSum?: number;
    totalDecodeTime: number;
    totalProcessingDelay: number;
    totalInterFrameDelay: number;
    totalSquaredInterFrameDelay: number;
    freezeCount: number;
    totalFreezesDuration: number;
    pauseCount: number;
    totalPausesDuration: number;
  };
  framesDroppedByReaders: number;
  /** While it is read: the last picture's timestamp plus the time since, on the clock of `now()`. */
  playoutTime?: number;
}
