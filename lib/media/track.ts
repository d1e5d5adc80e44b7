import { randomUUID } from 'node:crypto';
import { fire } from '../platform/events';
import { internal } from '../platform/interface';
import { queueTask } from '../platform/tasks';
import type { Feed } from './feed';
import { MediaStreamTrack } from './media-stream-track';

/** A sender or a reader. */
export interface TrackConsumer {
  /** The track was switched on or off, or has finished, or its formats, layers or hint changed. */
  trackChanged(): void;
}

/** The state behind a MediaStreamTrack. */
export class Track {
  readonly api: MediaStreamTrack = new MediaStreamTrack(internal, this);
  readonly consumers = new Set<TrackConsumer>();
  enabled = true;
  ended = false;
  contentHint = '';

  constructor(
    readonly feed: Feed,
    readonly id: string = randomUUID(),
  ) {
    feed.tracks.add(this);
  }

  /** True as soon as no frame can follow, which may be a task before `ended`. */
  get finished(): boolean {
    return this.ended || this.feed.ended;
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
    const clone = new Track(this.feed);
    clone.enabled = this.enabled;
    clone.contentHint = this.contentHint;
    if (this.finished) clone.stop();
    return clone;
  }

  stop(): void {
    this.ended = true;
    this.feed.tracks.delete(this);
    this.notify();
  }

  notify(): void {
    for (const consumer of [...this.consumers]) consumer.trackChanged();
  }

  announceMuted(muted: boolean): void {
    if (!this.ended) fire(this.api, muted ? 'mute' : 'unmute');
  }

  feedEnded(): void {
    this.notify();
    queueTask(() => {
      if (this.ended) return;
      this.stop();
      fire(this.api, 'ended');
    });
  }
}
