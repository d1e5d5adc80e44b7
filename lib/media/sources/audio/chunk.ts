import { types } from 'node:util';
import { checkBytes } from '../../../platform/arguments';
import type { SampleFormat } from '../../formats/pcm';
import { SAMPLE_ARRAYS } from '../../formats/pcm-checks';

/** File formats that speech services return by default. No signature is likely in real PCM. */
const FILE_SIGNATURES = {
  WAV: /^RIFF.{4}WAVE/s,
  Ogg: /^OggS\0\x02/, // eslint-disable-line no-control-regex -- it is binary
  MP3: /^ID3[\x03\x04]\0\0/, // eslint-disable-line no-control-regex -- it is binary
  FLAC: /^fLaC.\0\0"/s,
};
const SIGNATURE_BYTES = 12;

/** The bytes of a chunk, unless they are plainly not samples of this format. */
export function checkChunk(chunk: unknown, format: SampleFormat): Uint8Array {
  const bytes = checkBytes(chunk, 'chunk');
  if (types.isTypedArray(chunk) && !types.isUint8Array(chunk)) {
    const [given, wanted] = [chunk[Symbol.toStringTag], SAMPLE_ARRAYS[format].name];
    if (given === wanted) return bytes;
    throw new TypeError(`A source of format '${format}' takes ${wanted} or bytes, not ${given}`);
  }
  if (bytes.length === 0) return bytes;
  const start = String.fromCharCode(...bytes.subarray(0, SIGNATURE_BYTES));
  for (const [name, signature] of Object.entries(FILE_SIGNATURES)) {
    if (signature.test(start)) {
      throw new TypeError(`The chunk starts a file in ${name} format; write raw samples instead`);
    }
  }
  return bytes;
}
