import { once } from 'node:events';
import { Readable } from 'node:stream';
import { MediaClock, type MediaStreamTrack, type WarningEvent } from '../api';
import {
  checkBoolean,
  checkInteger,
  defineEventTarget,
  MAX_CACHE_BYTES,
  optional,
  toDictionary,
  toInstance,
  TypedEventTarget,
  type EventHandler,
} from '../internal';
import { checkConstructorKey, CONSTRUCTOR_KEY } from './common/constructor-key';
import type { MediaFileTrack } from './common/media-file-error';
import { checkPath } from './common/paths';
import type { ByteSource } from './demux/byte-source';
import { openFile } from './demux/file-source';
import { demuxError, inspect, type Contents } from './play/inspect';
import { createWriter } from './play/track-writers';
import { Playback, type PlayedTrack } from './play/playback';
import { StreamSource } from './demux/stream-source';
import { warnOnce } from './common/warnings';

const DEFAULT_CACHE_BYTES = 4 * 1024 * 1024;

export interface MediaPlayerOptions {
  /** Starts again at the end. Only a file can. The default is false. */
  loop?: boolean;
  /** With false, frames are passed on as they come, which suits a live stream. */
  pace?: boolean;
  /** False leaves the audio out. */
  audio?: boolean;
  /** False leaves the video out. */
  video?: boolean;
  /** Plays what there is of a file that was cut off. The default is false. */
  allowTruncated?: boolean;
  /** As for an EncodedSource, but 4 MiB by default: a file cannot be asked for a keyframe. */
  cacheBytes?: number;
  /** Closes the player. `open()` or `play()` then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface MediaPlayerEventMap {
  warning: WarningEvent;
}

type Settings = Required<Omit<MediaPlayerOptions, 'signal'>> & Pick<MediaPlayerOptions, 'signal'>;

function checkOptions(options: MediaPlayerOptions): Settings {
  const { loop = false, pace = true, audio = true, video = true, allowTruncated = false } = options;
  const flags = { loop, pace, audio, video, allowTruncated };
  for (const [name, value] of Object.entries(flags)) checkBoolean(value, name);
  if (!audio && !video) throw new TypeError('Without audio and video there is nothing to play');
  if (loop && !pace) throw new TypeError('A loop without pacing would never pause');
  const signal = optional(options.signal, (value) => toInstance(value, AbortSignal, 'signal'));
  const { cacheBytes = DEFAULT_CACHE_BYTES } = options;
  checkInteger(cacheBytes, 0, MAX_CACHE_BYTES, 'cacheBytes');
  return { ...flags, cacheBytes, signal };
}

/** Plays a file or a stream into tracks, for any number of connections. */
export class MediaPlayer extends TypedEventTarget<MediaPlayerEventMap> {
  declare onwarning: EventHandler<this, WarningEvent>;

  /** The tracks that are played, as the file has them. */
  readonly contents: readonly MediaFileTrack[];
  /** Undefined for a stream, and for a WebM or Matroska file that does not state it. */
  readonly durationMs: number | undefined;

  readonly #source: ByteSource;
  readonly #tracks: PlayedTrack[];
  readonly #playback: Playback;
  readonly #signal: AbortSignal | undefined;
  readonly #closing = new AbortController();
  #played: Promise<void> | undefined;

  /** Reads as much as it takes to know the tracks. A stream is the player's from here on. */
  static async open(
    input: string | URL | Readable,
    options?: MediaPlayerOptions,
  ): Promise<MediaPlayer> {
    const settings = checkOptions(toDictionary(options, 'options'));
    const { signal } = settings;
    const source =
      input instanceof Readable
        ? new StreamSource('The stream', input, settings.pace)
        : await openFile(checkPath(input, 'input', 'a path or a Readable'), settings);
    const close = () => source.close();
    signal?.addEventListener('abort', close);
    try {
      if (settings.loop && !source.seekable) throw new TypeError('A stream cannot loop');
      signal?.throwIfAborted();
      try {
        const contents = await inspect(source, settings);
        signal?.throwIfAborted();
        return new MediaPlayer(CONSTRUCTOR_KEY, source, contents, settings);
      } catch (error) {
        signal?.throwIfAborted();
        throw demuxError(source, error);
      }
    } catch (error) {
      close();
      throw error;
    } finally {
      signal?.removeEventListener('abort', close);
    }
  }

  private constructor(key: unknown, source: ByteSource, contents: Contents, settings: Settings) {
    checkConstructorKey(key);
    super();
    const { tracks, start, durationMs } = contents;
    this.contents = tracks.map(({ info }) => ({ ...info }));
    this.durationMs = durationMs;
    this.#source = source;
    const hasVideo = tracks.some(({ info }) => info.kind === 'video');
    const { cacheBytes, pace } = settings;
    const shared = { clock: new MediaClock(), cacheBytes, pace, hasVideo, warn: warnOnce(this) };
    this.#tracks = tracks.map((found) => ({ ...found, writer: createWriter(found, shared) }));
    const { signal } = this.#closing;
    this.#playback = new Playback(source, this.#tracks, { ...settings, start, signal });
    this.#signal = settings.signal;
    this.#signal?.addEventListener('abort', this.#close);
  }

  get audio(): MediaStreamTrack | undefined {
    return this.tracks.find(({ kind }) => kind === 'audio');
  }

  get video(): MediaStreamTrack | undefined {
    return this.tracks.find(({ kind }) => kind === 'video');
  }

  get tracks(): MediaStreamTrack[] {
    return this.#tracks.map(({ writer }) => writer.source.track);
  }

  /** Where in the file it is. It falls back to 0 with each loop. */
  get positionMs(): number {
    return this.#playback.positionUs / 1000;
  }

  /**
   * Starts playing. The promise settles at the end, at a failure or at `close()`, and the player is
   * then closed. Further calls return the same promise.
   */
  play(): Promise<void> {
    return (this.#played ??= this.#play());
  }

  /** Ends the tracks, and closes the file or destroys the stream. */
  close(): void {
    this.#close();
  }

  async #play(): Promise<void> {
    const { signal } = this.#closing;
    this.#signal?.throwIfAborted();
    if (signal.aborted) throw new DOMException('The player is closed', 'InvalidStateError');
    try {
      // A read that the close overtakes may never settle.
      await Promise.race([this.#playback.run(), once(signal, 'abort')]);
    } catch (error) {
      if (!signal.aborted) throw demuxError(this.#source, error);
    } finally {
      this.#close();
    }
    this.#signal?.throwIfAborted();
  }

  readonly #close = (): void => {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort();
    this.#signal?.removeEventListener('abort', this.#close);
    for (const { writer } of this.#tracks) writer.source.close();
    this.#source.close();
  };
}

defineEventTarget(MediaPlayer, ['warning']);
