/** What encoded frames say of themselves, as the core's parsers read it. */
import type { MimeType } from '../../codecs/table';
import { addon } from '../../native/addon';
import type { PictureSize } from '../../native/video';

/** Undefined if the frame states no size. Every keyframe does. */
export function pictureSizeOf(codec: MimeType, frame: Uint8Array): PictureSize | undefined {
  return addon.pictureSize(codec, frame);
}

/** 0 for what is no packet. */
export function opusDurationUs(packet: Uint8Array): number {
  return addon.audioDurationUs('audio/opus', packet);
}

/** An Annex B frame as MP4 and Matroska hold it, with a length before each NAL unit. */
export function toLengthPrefixed(frame: Uint8Array): Buffer {
  return addon.toLengthPrefixed(frame);
}
