import { convertPicture, toDictionary } from '../internal';
import type { RTCVideoFrame } from './rtc-video-source';

function convert(i420Frame: RTCVideoFrame, rgbaFrame: RTCVideoFrame, to: 'I420' | 'RGBA'): void {
  convertPicture(toDictionary(i420Frame, 'i420Frame'), toDictionary(rgbaFrame, 'rgbaFrame'), to);
}

/** Overwrites the data of `rgbaFrame`, which must have the same size. */
export function i420ToRgba(i420Frame: RTCVideoFrame, rgbaFrame: RTCVideoFrame): void {
  convert(i420Frame, rgbaFrame, 'RGBA');
}

/** Overwrites the data of `i420Frame`, which must have the same size. */
export function rgbaToI420(rgbaFrame: RTCVideoFrame, i420Frame: RTCVideoFrame): void {
  convert(i420Frame, rgbaFrame, 'I420');
}
