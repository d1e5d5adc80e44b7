/**
 * Named by the order of their bytes. 'I420' and 'NV12' have one U and one V for every 2 × 2 pixels,
 * rounded up. Rows have no padding.
 */
export type PixelFormat = 'I420' | 'NV12' | 'RGBA' | 'BGRA' | 'RGB';

/** Degrees clockwise by which a picture is to be turned for display. */
export type PictureRotation = 0 | 90 | 180 | 270;

export interface Picture<Format extends PixelFormat = PixelFormat> {
  /** Yours to keep. */
  data: Buffer;
  format: Format;
  width: number;
  height: number;
  rotation: PictureRotation;
  /** When it was captured, in microseconds, on the timeline of the connection's encoded frames. */
  timestamp: number;
}

export interface PictureInit {
  data: ArrayBufferView | ArrayBuffer;
  /** The default is 'I420'. */
  format?: PixelFormat;
  width: number;
  height: number;
  /** The default is 0. */
  rotation?: PictureRotation;
  /** Microseconds from any origin. The default is now. */
  timestamp?: number;
}

export interface PictureReaderOptions<Format extends PixelFormat = PixelFormat> {
  /** The default is 'I420'. */
  format?: Format;
  /** With only one of the two, the other keeps the picture's shape. */
  width?: number;
  height?: number;
  /** The most pictures a second. It may be a fraction. */
  maxFps?: number;
  /** Turns the pixels by the picture's rotation, which is then 0. The default is false. */
  upright?: boolean;
  /** The simulcast layer. The default is the first that the peer lists. */
  rid?: string;
  /** Closes the reader, whose loop then throws the signal's reason. */
  signal?: AbortSignal;
}
