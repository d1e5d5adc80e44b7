import { nodeCrypto } from '../../platform/builtins';
import { fire } from '../../platform/events';
import { internal } from '../../platform/interface';
import { queueTask } from '../../platform/tasks';
import type { ReadableTrack, TrackConsumer } from '../readers/readable-track';
import type { TrackSource } from './track-source';
import { MediaStreamTrack } from './media-stream-track';

export type { TrackConsumer };

/** The state behind a MediaStreamTrack. */
export class Track implements ReadableTrack {
  readonly api: MediaStreamTrack = new MediaStreamTrack(internal, this);
  readonly consumers = new Set<TrackConsumer>();
  enabled = true;
  ended = false;
  contentHint = '';

  constructor(
    readonly source: TrackSource,
    readonly id: string = nodeCrypto().randomUUID(),
  ) {
    source.tracks.add(this);
  }

  /** True as soon as no frame can follow, which may be a task before `ended`. */
  get finished(): boolean {
    return this.ended || this.source.ended;
  }

  setEnabled(enabled: boolean): void {
    if (this.enabled === enabled) return;
    this.enabled = enabled;
    this.notify();
  }

  setContentHint(hint: string): void {
    if (this.contentHint === hint) return;
    this.contentHint = hint;
    this.notify();
  }

  clone(): Track {
    const clone = new Track(this.source);
    clone.enabled = this.enabled;
    clone.contentHint = this.contentHint;
    if (this.finished) clone.stop();
    return clone;
  }

  stop(): void {
    this.ended = true;
    this.source.tracks.delete(this);
    this.notify();
  }

  notify(): void {
    for (const consumer of [...this.consumers]) consumer.trackChanged();
  }

  announceMuted(muted: boolean): void {
    if (!this.ended) fire(this.api, muted ? 'mute' : 'unmute');
  }

  sourceEnded(): void {
    this.notify();
    queueTask(() => {
      if (this.ended) return;
      this.stop();
      fire(this.api, 'ended');
    });
  }
}
