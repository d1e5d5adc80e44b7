/** Checks what users say about their pictures. */
import type { PictureLayout, PictureSize } from '../../native/video';
import { MAX_PICTURE_PIXELS, MAX_PICTURE_SIDE } from '../../native/contract';
import { checkBytes, checkInteger, toEnum } from '../../platform/arguments';
import { expected } from '../../platform/errors';
import type { PictureInit, PixelFormat } from './picture';

const FORMATS = ['I420', 'NV12', 'RGBA', 'BGRA', 'RGB'] as const;
const ROTATIONS = [0, 90, 180, 270] as const;

export function checkFormat(format: unknown = 'I420'): PixelFormat {
  return toEnum(format, FORMATS, 'format');
}

export function checkSide(side: unknown, name: keyof PictureSize): number {
  return checkInteger(side, 1, MAX_PICTURE_SIDE, name);
}

export function checkSize(given: Partial<PictureSize>): PictureSize {
  const [width, height] = [checkSide(given.width, 'width'), checkSide(given.height, 'height')];
  if (width * height <= MAX_PICTURE_PIXELS) return { width, height };
  throw new RangeError(
    `A picture may have ${MAX_PICTURE_PIXELS} pixels, and ${width}x${height} is ${width * height}`,
  );
}

export function checkFps(fps: unknown, min: number, max: number, name: string): number {
  if (typeof fps === 'number' && fps >= min && fps <= max) return fps;
  const Refusal = typeof fps === 'number' ? RangeError : TypeError;
  throw new Refusal(expected(name, `a number from ${min} to ${max}`, fps));
}

function byteLengthOf({ format, width, height }: PictureLayout): number {
  if (format === 'RGB') return 3 * width * height;
  if (format === 'RGBA' || format === 'BGRA') return 4 * width * height;
  return width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2);
}

export function checkPicture(given: Partial<PictureInit>): PictureLayout & { data: Uint8Array } {
  const { rotation = 0 } = given;
  const data = checkBytes(given.data, 'data');
  const layout = { format: checkFormat(given.format), ...checkSize(given), rotation };
  if (!ROTATIONS.includes(rotation)) {
    throw new RangeError(expected('rotation', '0, 90, 180 or 270', rotation));
  }
  if (data.length !== byteLengthOf(layout)) {
    const wanted = `${byteLengthOf(layout)} for ${layout.width}x${layout.height} ${layout.format}`;
    throw new TypeError(expected('data.byteLength', wanted, data.length));
  }
  return { ...layout, data };
}
