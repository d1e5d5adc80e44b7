export type MediaFileErrorCode =
  | 'not-found'
  | 'unreadable'
  | 'truncated'
  | 'damaged'
  | 'unsupported'
  | 'needs-transcoding'
  | 'exists'
  | 'disk-full'
  | 'unwritable'
  | 'no-media';

export interface MediaFileTrack {
  kind: 'audio' | 'video';
  /** Like a MIME type: 'video/H264', 'audio/opus', 'audio/aac', 'audio/pcm-s16'. */
  codec: string;
  /** Why it cannot be sent as it is. Absent if it can. */
  problem?: string;
}

/** Why a file could not be played or recorded. `code` is stable, and `message` is for people. */
export class MediaFileError extends Error {
  override readonly name = 'MediaFileError';
  readonly code: MediaFileErrorCode;
  /** For 'needs-transcoding': the tracks that were to be played. Otherwise empty. */
  readonly contents: readonly MediaFileTrack[];

  /** @internal */
  constructor(
    code: MediaFileErrorCode,
    message: string,
    { contents = [], ...options }: { cause?: unknown; contents?: MediaFileTrack[] } = {},
  ) {
    super(message, options);
    this.code = code;
    this.contents = contents;
  }
}
