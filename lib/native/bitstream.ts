/** The part of the addon's surface that reads encoded frames, on the calling thread. */
import type { NativeEnum } from './contract';
import type { NativeCodec } from './settings';
import type { PictureSize } from './video';

export interface BitstreamBinding {
  pictureSize(codec: NativeCodec, frame: Uint8Array): PictureSize | undefined;
  /** 0 if the frame is malformed. */
  audioDurationUs(codec: NativeCodec, frame: Uint8Array): number;
  toLengthPrefixed(annexB: Uint8Array): Buffer;
  /** Where the NAL unit at `at` stands in its access unit. It reads NAL_POSITION_BYTES. */
  nalPosition(codec: NativeCodec, bytes: Uint8Array, at: number): NativeEnum<'nalPosition'>;
}
