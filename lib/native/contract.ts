/**
 * The limits and enumerations that C and TypeScript both need. They are written out, so that pure
 * code can use them without the addon. test/unit/native-contract.test.mjs compares every export
 * with what the addon was compiled with.
 */

export const MAX_FRAME_BYTES = 8 * 1024 * 1024;
export const MAX_PAYLOAD_BYTES = 1100;
export const MAX_MESSAGE_BYTES = 256 * 1024;
export const MAX_FLUSHES = 65536;
export const MAX_CHANNELS = 2048;
export const MAX_CODECS = 32;
export const MAX_FINGERPRINTS = 8;
export const MAX_SIGNALLED_STREAMS = 4;
export const MAX_MID_BYTES = 32;
export const MAX_FOUNDATION_BYTES = 32;
export const MAX_RID_BYTES = 16;
export const MAX_ICE_CREDENTIAL_BYTES = 256;
export const MAX_LOCAL_ADDRESSES = 64;
export const MAX_ICE_SERVERS = 32;
export const MAX_PICTURE_SIDE = 8192;
export const MAX_PICTURE_PIXELS = 4096 * 4096;
export const MIN_SAMPLE_RATE = 8000;
export const MAX_SAMPLE_RATE = 48_000;
export const MAX_AUDIO_CHANNELS = 2;
export const MIN_OPUS_BITRATE = 6000;
export const MAX_OPUS_BITRATE = 320_000;
export const MAX_OPUS_COMPLEXITY = 10;
export const NAL_POSITION_BYTES = 3;

export const ENUMS = {
  protocol: ['udp', 'tcp', 'tls'],
  candidateType: ['host', 'srflx', 'prflx', 'relay'],
  hash: ['sha-1', 'sha-224', 'sha-256', 'sha-384', 'sha-512'],
  iceState: ['new', 'checking', 'connected', 'disconnected', 'failed'],
  dtlsState: ['new', 'connecting', 'connected', 'closed', 'failed'],
  pairState: ['waiting', 'in-progress', 'succeeded', 'failed'],
  priority: ['low', 'very-low', 'medium', 'high'],
  flushResult: ['done', 'lost', 'refused'],
  nalPosition: ['delimiter', 'prefix', 'first-slice', 'later-slice', 'suffix'],
  pictureFormat: ['I420', 'NV12', 'RGBA', 'BGRA', 'RGB'],
  degradationPreference: ['balanced', 'maintain-framerate', 'maintain-resolution'],
  bitratePolicy: ['min', 'median', 'max'],
  qualityLimitation: ['none', 'cpu', 'bandwidth'],
  overflow: ['wait', 'drop-oldest', 'loop'],
} as const;

export type NativeEnum<Name extends keyof typeof ENUMS> = (typeof ENUMS)[Name][number];
