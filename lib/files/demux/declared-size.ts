/** How long a file says it is. The demuxers take a cut-off file for a short one. */
import { findWavData } from './wav-header';

/** Gives fewer bytes at the end of the file. */
export type ReadAt = (position: number, length: number) => Promise<Buffer>;

const MP4_BOXES = ['ftyp', 'styp', 'moov', 'moof', 'mdat', 'sidx', 'uuid', 'free', 'wide'];
/** Each takes a read. A fragmented file with more is taken to be whole. */
const MAX_MP4_BOXES = 4096;
const EBML_ID = 0x1a45dfa3;
const EBML_ID_BYTES = 4;
const OGG_HEADER_BYTES = 27;
const OGG_MAX_PAGE_BYTES = OGG_HEADER_BYTES + 255 + 255 * 255;

async function mp4Size(read: ReadAt): Promise<number> {
  let end = 0;
  let indexed = false;
  for (let boxes = 0; boxes < MAX_MP4_BOXES; boxes++) {
    const header = await read(end, 16);
    const type = header.toString('latin1', 4, 8);
    if (!/^[ -~]{4}$/.test(type)) break;
    const isLarge = header.readUInt32BE() === 1 && header.length === 16;
    const size = isLarge ? Number(header.readBigUInt64BE(8)) : header.readUInt32BE();
    // Phones and cameras put trailers of their own after the last box.
    if (size < 8 || (indexed && !MP4_BOXES.includes(type))) break;
    indexed ||= type === 'moov';
    end += size;
  }
  return indexed ? end : Infinity;
}

/** The end of the element at `position`, or of its header if its size is unknown. */
function ebmlEnd(head: Buffer, position: number): number {
  const at = position + EBML_ID_BYTES;
  const length = Math.clz32(head[at] ?? 0x80) - 23;
  const bytes = head.subarray(at, at + length);
  const size = bytes.reduce((sum, byte) => sum * 256n + BigInt(byte), 0n);
  const allOnes = (1n << BigInt(7 * length)) - 1n;
  return at + length + ((size & allOnes) === allOnes ? 0 : Number(size & allOnes));
}

async function oggSize(read: ReadAt, fileSize: number): Promise<number> {
  const start = Math.max(0, fileSize - OGG_MAX_PAGE_BYTES);
  const tail = await read(start, OGG_MAX_PAGE_BYTES);
  const page = tail.lastIndexOf('OggS\0');
  if (page < 0) return 0;
  const table = page + OGG_HEADER_BYTES;
  const segments = tail[table - 1] ?? 0;
  const sizes = tail.subarray(table, table + segments);
  return start + sizes.reduce((end, size) => end + size, table + segments);
}

/** 0 if the file does not say, and Infinity for an MP4 that ends before its index. */
export async function declaredSize(head: Buffer, read: ReadAt, fileSize: number): Promise<number> {
  if (MP4_BOXES.includes(head.toString('latin1', 4, 8))) return mp4Size(read);
  if (head.toString('latin1', 0, 4) === 'OggS') return oggSize(read, fileSize);
  if (head.length >= EBML_ID_BYTES && head.readUInt32BE() === EBML_ID) {
    return ebmlEnd(head, ebmlEnd(head, 0));
  }
  const data = findWavData(head);
  return data ? data.start + (data.size ?? 0) : 0;
}
