import { addon } from '../../native/addon';
import { expected } from '../../platform/errors';
import type { PictureInit } from './picture';
import { checkPicture } from './picture-checks';

/** Overwrites whichever of two pictures of the same size has the format `to`. */
export function convertPicture(
  i420Frame: Partial<PictureInit>,
  rgbaFrame: Partial<PictureInit>,
  to: 'I420' | 'RGBA',
): void {
  const i420 = checkPicture({ ...i420Frame, format: 'I420' });
  const rgba = checkPicture({ ...rgbaFrame, format: 'RGBA' });
  for (const side of ['width', 'height'] as const) {
    if (rgba[side] === i420[side]) continue;
    throw new TypeError(expected(`rgbaFrame.${side}`, String(i420[side]), rgba[side]));
  }
  addon.convertPicture(i420, i420.data, rgba.data, to);
}
