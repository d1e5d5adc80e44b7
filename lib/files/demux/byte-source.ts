import { mediabunny, type Input, type InputTrack } from '../common/mediabunny';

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
export function demux(source: object): Input {
  const { MP4, QTFF, MATROSKA, WEBM, OGG, WAVE, MPEG_TS, FLAC, MP3, ADTS } = mediabunny;
  const formats = [MP4, QTFF, MATROSKA, WEBM, OGG, WAVE, MPEG_TS, FLAC, MP3, ADTS];
  return new mediabunny.Input({ source, formats });
}
