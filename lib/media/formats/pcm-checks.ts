/** Checks what users say about their audio. */
import type { PcmFormat, PcmSourceSettings } from '../../native/audio';
import {
  MAX_AUDIO_CHANNELS,
  MAX_OPUS_BITRATE,
  MAX_OPUS_COMPLEXITY,
  MAX_SAMPLE_RATE,
  MIN_OPUS_BITRATE,
  MIN_SAMPLE_RATE,
} from '../../native/contract';
import { checkBoolean, checkInteger, toDictionary, toEnum } from '../../platform/arguments';
import type { OpusOptions, PcmOptions } from './pcm';

export const SAMPLE_ARRAYS = { s16: Int16Array, f32: Float32Array };

const BITRATE_PER_CHANNEL = 32_000;
const DEFAULT_COMPLEXITY = 5;

export function checkPcmFormat(options: PcmOptions): PcmFormat {
  const { sampleRate = 48_000, channels = 1, format = 's16' } = options;
  return {
    sampleRate: checkInteger(sampleRate, MIN_SAMPLE_RATE, MAX_SAMPLE_RATE, 'sampleRate'),
    channels: checkInteger(channels, 1, MAX_AUDIO_CHANNELS, 'channels'),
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
    bitrate: checkInteger(bitrate, MIN_OPUS_BITRATE, MAX_OPUS_BITRATE, 'opus.bitrate'),
    complexity: checkInteger(complexity, 0, MAX_OPUS_COMPLEXITY, 'opus.complexity'),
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
