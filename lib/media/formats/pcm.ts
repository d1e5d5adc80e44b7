/** `s16` is an `Int16Array`, and `f32` a `Float32Array` from -1 to 1. */
export type SampleFormat = 's16' | 'f32';

export type SampleArray<Format extends SampleFormat> = Format extends 'f32'
  ? Float32Array
  : Int16Array;

export interface PcmOptions<Format extends SampleFormat = SampleFormat> {
  /** 8,000 to 48,000, which is the default. */
  sampleRate?: number;
  /** 1, the default, or 2, interleaved. */
  channels?: number;
  /** The default is 's16'. */
  format?: Format;
}

export interface PcmReaderOptions<
  Format extends SampleFormat = SampleFormat,
> extends PcmOptions<Format> {
  /** The length of each frame, to the nearest sample: 10 to 1,000. The default is 20. */
  frameMs?: number;
  /** The longest that a frame may wait unread. The default is 2,000. */
  maxAgeMs?: number;
  /** Closes the reader, whose loop then throws the signal's reason. */
  signal?: AbortSignal;
}

export interface PcmFrame<Format extends SampleFormat = SampleFormat> {
  /** Yours to keep. */
  samples: SampleArray<Format>;
  sampleRate: number;
  channels: number;
  /** When it was captured, in microseconds, on the timeline of the connection's encoded frames. */
  timestamp: number;
}

export interface OpusOptions {
  /** 6,000 to 320,000. The default is 32,000 for each channel. */
  bitrate?: number;
  /** 0 to 10: more spends more CPU on the same bitrate. The default is 5. */
  complexity?: number;
  /** Sends next to nothing during silence. The default is false. */
  dtx?: boolean;
  /** Adds redundancy while a listener reports loss. The default is true. */
  fec?: boolean;
}
