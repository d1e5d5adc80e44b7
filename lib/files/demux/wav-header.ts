const RIFF_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
const UNKNOWN_SIZE = 0xffffffff;
/** Programs that write to a pipe claim about 2 GiB (sox, arecord) or 4 GiB (ffmpeg). */
const PLACEHOLDER_SIZES = [2 ** 31, 2 ** 32];
const PLACEHOLDER_SPREAD = 0x10000;

interface DataChunk {
  start: number;
  /** Undefined if the writer did not know it. */
  size: number | undefined;
}

/** The samples of a WAV file, if `head` starts one and reaches as far as they. */
export function findWavData(head: Buffer): DataChunk | undefined {
  if (!/^RIFF.{4}WAVE$/s.test(head.toString('latin1', 0, RIFF_HEADER_BYTES))) return undefined;
  for (let at = RIFF_HEADER_BYTES; at + CHUNK_HEADER_BYTES <= head.length;) {
    const start = at + CHUNK_HEADER_BYTES;
    const size = head.readUInt32LE(at + 4);
    if (head.toString('latin1', at, at + 4) === 'data') {
      const claimed = PLACEHOLDER_SIZES.some((huge) => Math.abs(size - huge) <= PLACEHOLDER_SPREAD);
      return { start, size: size === 0 || claimed ? undefined : size };
    }
    at = start + size + (size & 1);
  }
  return undefined;
}

/** Rewrites an unknown data size as 0xffffffff, the only form that the demuxer recognises. */
export function patchWavHeader(head: Buffer): Buffer {
  const data = findWavData(head);
  if (!data || data.size !== undefined) return head;
  const mended = Buffer.from(head);
  mended.writeUInt32LE(UNKNOWN_SIZE, 4);
  mended.writeUInt32LE(UNKNOWN_SIZE, data.start - 4);
  return mended;
}
