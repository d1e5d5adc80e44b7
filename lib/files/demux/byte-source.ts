import {
  ADTS,
  FLAC,
  Input,
  MATROSKA,
  MP3,
  MP4,
  MPEG_TS,
  OGG,
  QTFF,
  WAVE,
  WEBM,
  type InputTrack,
  type Source,
} from 'mediabunny';

/** Where a container's bytes come from. */
export interface ByteSource {
  /** For messages. */
  readonly name: string;
  readonly seekable: boolean;
  readonly input: Input;
  /** Wraps each read of a playing track. */
  read<T>(track: InputTrack, read: () => Promise<T>): Promise<T>;
  close(): void;
}

/** The last three never hold a codec of WebRTC, but knowing them makes for a better error. */
export function demux(source: Source): Input {
  const formats = [MP4, QTFF, MATROSKA, WEBM, OGG, WAVE, MPEG_TS, FLAC, MP3, ADTS];
  return new Input({ source, formats });
}
