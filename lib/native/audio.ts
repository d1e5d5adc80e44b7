/** The part of the addon's surface that concerns PCM. A count of samples is per channel. */
import type { NativeId } from './binding';
import type { NativeEnum } from './contract';

export interface PcmFormat {
  /** 8,000 to 48,000. */
  sampleRate: number;
  /** 1 or 2. */
  channels: number;
  format: 's16' | 'f32';
}

export interface PcmReaderSettings extends PcmFormat {
  frameSamples: number;
}

export interface NativePcmFrame {
  data: ArrayBuffer;
  /** On the clock of `now()`. */
  timestamp: number;
}

export interface PcmSourceSettings extends PcmFormat {
  bufferSamples: number;
  /** With 'loop', what has been played is queued again. */
  overflow: NativeEnum<'overflow'>;
  opus: { bitrate: number; complexity: number; dtx: boolean; fec: boolean };
}

export interface PcmSourceStatus {
  queued: number;
  played: number;
  /** Audio is queued, or its end has yet to leave an encoder. */
  busy: boolean;
}

/** Feeds a new track. Its methods act at once. Garbage collection closes it too. */
export interface NativePcmSource {
  readonly id: NativeId;
  /** Starts again with an empty buffer, on the same track and clock. */
  configure(settings: PcmSourceSettings): void;
  /** Copies as many bytes as fit, and returns how many that was. */
  write(bytes: Uint8Array): number;
  status(): PcmSourceStatus;
  /**
   * Raises `reached` once at most so many samples are queued, or for 0, once it is not busy.
   * Replaces the previous watermark.
   */
  watch(samples: number): void;
  /** Returns the status from just before. */
  clear(): PcmSourceStatus;
  stats(): { counters: Loudness; opusBitrate: number };
  close(): void;
}

export interface Loudness {
  /** The RMS of the last 20 ms, from 0 to 1. */
  audioLevel: number;
  totalAudioEnergy: number;
  totalSamplesDuration: number;
}

/** Summed over all the times that a track had a PCM reader. */
export interface NativePlayoutStats {
  counters: Loudness & {
    totalSamplesReceived: number;
    concealedSamples: number;
    silentConcealedSamples: number;
    concealmentEvents: number;
    insertedSamplesForDeceleration: number;
    removedSamplesForAcceleration: number;
    samplesDecodedWithSilk: number;
    samplesDecodedWithCelt: number;
    fecPacketsReceived: number;
    fecPacketsDiscarded: number;
    jitterBufferEmittedCount: number;
    jitterBufferDelay: number;
    jitterBufferTargetDelay: number;
    jitterBufferMinimumDelay: number;
    totalProcessingDelay: number;
    decoderImplementation: string;
    voiceActivityFlag?: boolean;
  };
  packetsDiscarded: number;
  framesDroppedByReaders: number;
  /** Seconds. */
  concealedDuration: number;
  /** Of the audio played last, on the clock of `now()`. */
  timestamp: number;
}
