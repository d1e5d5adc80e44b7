import type { PcmFrame, PcmReaderOptions, SampleFormat } from '../formats/pcm';
import { openPcmQueue } from '../readers/pcm-queue';
import type { MediaKind } from '../../codecs/table';
import { toText } from '../../platform/arguments';
import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, internal } from '../../platform/interface';
import type { Picture, PictureReaderOptions, PixelFormat } from '../formats/picture';
import { openPictureQueue } from '../readers/picture-queue';
import type { EncodedFrame, FrameReaderOptions } from '../formats/encoded-frame';
import { openFrameQueue } from '../readers/frame-queue';
import {
  readQueue,
  type QueueEvents,
  type ReaderSettings,
  type TrackReader,
} from '../readers/track-reader';
import type { Track } from './track';

export type MediaStreamTrackState = 'live' | 'ended';

export interface MediaStreamTrackEventMap {
  mute: Event;
  unmute: Event;
  ended: Event;
}

const CONTENT_HINTS = {
  audio: ['', 'speech', 'speech-recognition', 'music'],
  video: ['', 'motion', 'detail', 'text'],
};

export class MediaStreamTrack extends TypedEventTarget<MediaStreamTrackEventMap> {
  declare onmute: EventHandler<this>;
  declare onunmute: EventHandler<this>;
  declare onended: EventHandler<this>;

  readonly #track: Track;

  /** @internal */
  constructor(key: typeof internal, track: Track) {
    checkConstructor(key);
    super();
    this.#track = track;
  }

  /** @internal */
  get [internal](): Track {
    return this.#track;
  }

  get kind(): MediaKind {
    return this.#track.source.kind;
  }

  get id(): string {
    return this.#track.id;
  }

  get label(): string {
    return this.#track.source.label;
  }

  /** While false, senders of this track send nothing and its readers get nothing. */
  get enabled(): boolean {
    return this.#track.enabled;
  }

  set enabled(enabled: boolean) {
    this.#track.setEnabled(Boolean(enabled));
  }

  get muted(): boolean {
    return this.#track.source.muted;
  }

  get readyState(): MediaStreamTrackState {
    return this.#track.ended ? 'ended' : 'live';
  }

  get contentHint(): string {
    return this.#track.contentHint;
  }

  set contentHint(value: string) {
    const hint = toText(value);
    if (CONTENT_HINTS[this.kind].includes(hint)) this.#track.setContentHint(hint);
  }

  clone(): MediaStreamTrack {
    return this.#track.clone().api;
  }

  stop(): void {
    this.#track.stop();
  }

  /** Opens an independent reader of the encoded frames. Video starts at a keyframe. */
  frames(options?: FrameReaderOptions): TrackReader<EncodedFrame> {
    const { source } = this.#track;
    return readQueue((events) => openFrameQueue(this.#track, events, options), {
      signal: options?.signal,
      keepsAlive: source.encodes,
    });
  }

  /** Opens an independent reader of an audio track's sound, which is gapless once it has begun. */
  pcm<Format extends SampleFormat = 's16'>(
    options?: PcmReaderOptions<Format>,
  ): TrackReader<PcmFrame<Format>> {
    return readQueue(
      (events) => openPcmQueue(this.#track, events, options),
      this.#decoding(options),
    );
  }

  /** Opens an independent reader of a video track's pictures, which always yields the newest. */
  pictures<Format extends PixelFormat = 'I420'>(
    options?: PictureReaderOptions<Format>,
  ): TrackReader<Picture<Format>> {
    const open = (events: QueueEvents) => openPictureQueue(this.#track, events, options);
    return readQueue(open, this.#decoding(options)) as TrackReader<Picture<Format>>;
  }

  /** A remote track has its connection to keep the process running. */
  #decoding(options?: { signal?: AbortSignal }): ReaderSettings {
    return { signal: options?.signal, keepsAlive: this.#track.source.owner !== undefined };
  }
}

defineEventTarget(MediaStreamTrack, ['mute', 'unmute', 'ended']);
