import { extname } from 'node:path';
import { MediaStream, MediaStreamTrack, type WarningEvent } from '../api';
import {
  checkBoolean,
  checkPcmFormat,
  defineEventTarget,
  toDictionary,
  toEnum,
  toInstance,
  toList,
  TypedEventTarget,
  type EventHandler,
} from '../internal';
import { checkConstructorKey, CONSTRUCTOR_KEY } from './common/constructor-key';
import { MediaFileError } from './common/media-file-error';
import { checkPath, showPath } from './common/paths';
import type { PcmLayout } from './mux/container';
import { Capture } from './record/capture';
import { TrackBuffer, settledUntil } from './record/track-buffer';
import { OutputFile, writeError } from './mux/output-file';
import { Recording } from './record/recording';
import { awaitDelivery, nowUs, sleepUntil } from './common/time';
import { warnOnce } from './common/warnings';

const FORMATS = ['mp4', 'webm', 'mkv', 'ogg', 'wav'] as const;
const EXTENSION_ALIASES: Partial<Record<string, RecordingFormat>> = {
  m4a: 'mp4',
  mka: 'mkv',
  oga: 'ogg',
  opus: 'ogg',
};
const WRITE_INTERVAL_US = 500_000;

export type RecordingFormat = (typeof FORMATS)[number];

export interface MediaRecorderOptions {
  /** The default follows the extension of the path. */
  format?: RecordingFormat;
  /** Whether an existing file is replaced. The default is false. */
  overwrite?: boolean;
  /** Of a WAV file: 8,000 to 48,000, which is the default. */
  sampleRate?: number;
  /** Of a WAV file: 1, the default, or 2. */
  channels?: number;
}

export interface MediaRecorderEventMap {
  warning: WarningEvent;
}

function formatOf(path: string): RecordingFormat {
  const extension = extname(path).slice(1).toLowerCase();
  const format = FORMATS.find(
    (name) => name === extension || name === EXTENSION_ALIASES[extension],
  );
  if (format) return format;
  const message = `${showPath(path)} does not end in one of .${FORMATS.join(', .')}`;
  throw new MediaFileError('unsupported', message);
}

function checkTracks(given: MediaStream | Iterable<MediaStreamTrack>, format: RecordingFormat) {
  const all = toList(given instanceof MediaStream ? given.getTracks() : given, 'tracks').map(
    (track) => toInstance(track, MediaStreamTrack, 'each track'),
  );
  if (all.length === 0) throw new TypeError('There are no tracks to record');
  const soundOnly = format === 'ogg' || format === 'wav';
  const tracks = all.filter(({ kind }) => kind === 'audio' || !soundOnly);
  if (tracks.length === 0) {
    throw new MediaFileError(
      'unsupported',
      `A .${format} file holds only audio, and none is given`,
    );
  }
  if (new Set(tracks.map(({ kind }) => kind)).size < tracks.length) {
    throw new TypeError('A recording takes at most one audio and one video track');
  }
  return tracks;
}

/** Records an audio track, a video track or one of each into a file. */
export class MediaRecorder extends TypedEventTarget<MediaRecorderEventMap> {
  declare onwarning: EventHandler<this, WarningEvent>;

  readonly #buffers: TrackBuffer[];
  readonly #warn = warnOnce(this);
  #recording: Recording | undefined;
  #finished = Promise.resolve();

  /** Creates the file. The recording begins with the first frame of any track. */
  static async start(
    path: string | URL,
    tracks: MediaStream | Iterable<MediaStreamTrack>,
    options?: MediaRecorderOptions,
  ): Promise<MediaRecorder> {
    const target = checkPath(path, 'path');
    const { overwrite = false, sampleRate, channels, ...given } = toDictionary(options, 'options');
    const format = toEnum(given.format ?? formatOf(target), FORMATS, 'format');
    checkBoolean(overwrite, 'overwrite');
    if (format !== 'wav' && (sampleRate ?? channels) !== undefined) {
      throw new TypeError('Only a WAV recording takes sampleRate and channels');
    }
    const pcm = format === 'wav' ? checkPcmFormat({ sampleRate, channels }) : undefined;
    const recorded = checkTracks(tracks, format);

    // Reading begins before the file is open, or the first keyframe could be missed.
    const recorder = new MediaRecorder(CONSTRUCTOR_KEY, recorded, pcm);
    const file = await OutputFile.create(target, overwrite).catch((error: unknown) => {
      recorder.#closeBuffers();
      throw writeError(target, error);
    });
    const hasAudio = recorded.some(({ kind }) => kind === 'audio');
    recorder.#recording = new Recording(file, { format, hasAudio, pcm, warn: recorder.#warn });
    recorder.#finished = recorder.#record(recorder.#recording, target);
    // A failure waits for whoever asks, be it only at `stop()`.
    recorder.#finished.catch(() => {});
    return recorder;
  }

  private constructor(key: unknown, tracks: MediaStreamTrack[], pcm: PcmLayout | undefined) {
    checkConstructorKey(key);
    super();
    this.#buffers = tracks.map(
      (track) => new TrackBuffer(track.kind, new Capture(track, pcm), this.#warn),
    );
  }

  /** Resolves when the file is complete, after `stop()` or the end of all tracks. */
  get finished(): Promise<void> {
    return this.#finished;
  }

  /** How much is in the file. */
  get durationMs(): number {
    return (this.#recording?.durationUs ?? 0) / 1000;
  }

  get bytesWritten(): number {
    return this.#recording?.bytes ?? 0;
  }

  /** Returns `finished`. The tracks are not affected. */
  stop(): Promise<void> {
    void awaitDelivery().then(() => this.#closeBuffers());
    return this.#finished;
  }

  async #record(recording: Recording, path: string): Promise<void> {
    const buffers = this.#buffers;
    const ended = new AbortController();
    const collected = Promise.all(buffers.map(({ done }) => done)).finally(() => ended.abort());
    collected.catch(() => {});
    try {
      while (!ended.signal.aborted) {
        // Uses the time before the sleep: after a stall, frames may have arrived that are not yet
        // read.
        const timeUs = nowUs();
        await sleepUntil(timeUs + WRITE_INTERVAL_US, ended.signal);
        if (!ended.signal.aborted) await this.#write(recording, settledUntil(buffers, timeUs));
      }
      await collected;
      await this.#write(recording, Math.max(...buffers.map((buffer) => buffer.clockAt(Infinity))));
      await recording.finish();
    } catch (error) {
      const failure = writeError(path, error);
      this.#closeBuffers();
      this.#warn('recording-failed', failure.message);
      throw failure;
    } finally {
      await recording.close();
    }
  }

  #write(recording: Recording, untilUs: number): Promise<void> {
    const take = (kind: string) =>
      this.#buffers.find((buffer) => buffer.kind === kind)?.take(untilUs);
    return recording.write({ audio: take('audio') ?? [], video: take('video') ?? [] }, untilUs);
  }

  #closeBuffers(): void {
    for (const buffer of this.#buffers) buffer.close();
  }
}

defineEventTarget(MediaRecorder, ['warning']);
