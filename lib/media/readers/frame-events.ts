import { getEventListeners } from 'node:events';
import { fireWith } from '../../platform/events';
import { queueTask } from '../../platform/tasks';
import type { EncodedFrame, FrameEvent } from '../formats/encoded-frame';
import { openFrameQueue } from './frame-queue';
import type { ReadableTrack } from './readable-track';
import type { TrackQueue } from './track-reader';

/** Fires a track's frames at a target, and is a reader only while the target has a listener. */
export class FrameEvents {
  readonly #target: EventTarget;
  readonly #track: ReadableTrack;
  #queue: TrackQueue<EncodedFrame> | undefined;
  #firing = false;
  #scheduled = false;

  constructor(target: EventTarget, track: ReadableTrack) {
    this.#target = target;
    this.#track = track;
  }

  listenersChanged(): void {
    // A loop around `await once()` listens again before the next task, and must not miss a frame.
    if (this.#firing) return;
    if (getEventListeners(this.#target, 'frame').length === 0) {
      this.#queue?.close();
      return;
    }
    this.#queue ??= openFrameQueue(this.#track, {
      readable: () => {
        if (!this.#scheduled) this.#fireNext();
      },
      closed: () => (this.#queue = undefined),
    });
  }

  readonly #fireNext = (): void => {
    this.#scheduled = false;
    this.listenersChanged();
    const frame = this.#queue?.take();
    if (!frame) return;
    this.#scheduled = true;
    queueTask(this.#fireNext);
    this.#firing = true;
    fireWith<FrameEvent>(this.#target, 'frame', { frame });
    this.#firing = false;
  };
}
