/** Checks what users say about their audio. */
import type { PcmFormat, PcmSourceSettings } from '../../native/audio';
import { checkBoolean, checkInteger, toDictionary, toEnum } from '../../platform/arguments';
import type { OpusOptions, PcmOptions } from './pcm';

export const SAMPLE_ARRAYS = { s16: Int16Array, f32: Float32Array };

const BITRATE_PER_CHANNEL = 32_000;
const DEFAULT_COMPLEXITY = 5;

export function checkPcmFormat(options: PcmOptions): PcmFormat {
  const { sampleRate = 48_000, channels = 1, format = 's16' } = options;
  return {
    sampleRate: checkInteger(sampleRate, 8000, 48_000, 'sampleRate'),
    channels: checkInteger(channels, 1, 2, 'channels'),
    format: toEnum(format, ['s16', 'f32'], 'format'),
  };
}

export function checkOpus(channels: number, options?: OpusOptions): PcmSourceSettings['opus'] {
  const {
    bitrate = BITRATE_PER_CHANNEL * channels,
    complexity = DEFAULT_COMPLEXITY,
    dtx = false,
    fec = true,
  } = toDictionary(options, 'opus');
  return {
    bitrate: checkInteger(bitrate, 6000, 320_000, 'opus.bitrate'),
    complexity: checkInteger(complexity, 0, 10, 'opus.complexity'),
    dtx: checkBoolean(dtx, 'opus.dtx'),
    fec: checkBoolean(fec, 'opus.fec'),
  };
}

/** The size of one sample of every channel. */
export function bytesPerSample({ channels, format }: PcmFormat): number {
  return channels * SAMPLE_ARRAYS[format].BYTES_PER_ELEMENT;
}

export function samplesIn(durationMs: number, { sampleRate }: PcmFormat): number {
  return Math.round((durationMs * sampleRate) / 1000);
}
