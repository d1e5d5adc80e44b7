/** Where a NAL unit stands in its access unit (H.264 §7.4.1.2.3 and H.265 §7.4.2.4.4). */
export type UnitPlace =
  | 'delimiter'
  /** It belongs with the slice after it, as a parameter set does. */
  | 'prefix'
  | 'first-slice'
  | 'later-slice'
  | 'suffix';

/** The header, and the byte after it, whose top bit is set in the first slice of a picture. */
export const PLACING_BYTES = 3;

export type UnitPlacer = (bytes: Buffer, at: number) => UnitPlace;

const H264_DELIMITER = 9;
const H264_SLICES = [1, 2, 5];
const H264_PREFIXES = [6, 7, 8, 14, 15, 16, 17, 18];

function placeH264(bytes: Buffer, at: number): UnitPlace {
  const type = bytes.readUInt8(at) & 0x1f;
  if (H264_SLICES.includes(type)) return bytes.readInt8(at + 1) < 0 ? 'first-slice' : 'later-slice';
  if (type === H264_DELIMITER) return 'delimiter';
  return H264_PREFIXES.includes(type) ? 'prefix' : 'suffix';
}

const H265_LAST_SLICE = 31;
const H265_DELIMITER = 35;
const H265_PREFIXES = [32, 33, 34, 39, 41, 42, 43, 44];
const H265_LAYER_MASK = 0x01f8;

function placeH265(bytes: Buffer, at: number): UnitPlace {
  const header = bytes.readUInt16BE(at);
  const type = (header >> 9) & 0x3f;
  if (header & H265_LAYER_MASK) return 'suffix';
  if (type <= H265_LAST_SLICE) return bytes.readInt8(at + 2) < 0 ? 'first-slice' : 'later-slice';
  if (type === H265_DELIMITER) return 'delimiter';
  return H265_PREFIXES.includes(type) ? 'prefix' : 'suffix';
}

/** By MIME type in lower case. */
export const UNIT_PLACERS = new Map<string, UnitPlacer>([
  ['video/h264', placeH264],
  ['video/h265', placeH265],
]);
