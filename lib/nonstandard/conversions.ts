import { addon } from '../native/addon';
import { toDictionary } from '../platform/arguments';
import { expected } from '../platform/errors';
import { checkPicture } from '../media/formats/picture-checks';
import type { RTCVideoFrame } from './rtc-video-source';

function convert(i420Frame: RTCVideoFrame, rgbaFrame: RTCVideoFrame, to: 'I420' | 'RGBA'): void {
  const i420 = checkPicture({ ...toDictionary(i420Frame, 'i420Frame'), format: 'I420' });
  const rgba = checkPicture({ ...toDictionary(rgbaFrame, 'rgbaFrame'), format: 'RGBA' });
  for (const side of ['width', 'height'] as const) {
    if (rgba[side] === i420[side]) continue;
    throw new TypeError(expected(`rgbaFrame.${side}`, String(i420[side]), rgba[side]));
  }
  addon.convertPicture(i420, i420.data, rgba.data, to);
}

/** Overwrites the data of `rgbaFrame`, which must have the same size. */
export function i420ToRgba(i420Frame: RTCVideoFrame, rgbaFrame: RTCVideoFrame): void {
  convert(i420Frame, rgbaFrame, 'RGBA');
}

/** Overwrites the data of `i420Frame`, which must have the same size. */
export function rgbaToI420(rgbaFrame: RTCVideoFrame, i420Frame: RTCVideoFrame): void {
  convert(i420Frame, rgbaFrame, 'I420');
}
