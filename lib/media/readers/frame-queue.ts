import { addon, subscribeWeakly, unsubscribe, type NativeListener } from '../../native/addon';
import type { FrameBuilder, NativeReader, NativeTrack } from '../../native/binding';
import type { ReaderEvent } from '../../native/events';
import { checkInteger, optional, toDictionary, toText } from '../../platform/arguments';
import type { EncodedFrame, FrameReaderOptions } from '../formats/encoded-frame';
import type { ReadableTrack, TrackConsumer } from './readable-track';
import type { QueueEvents, TrackQueue } from './track-reader';

const DEFAULT_MAX_BYTES = 4 * 1024 * 1024;
const DEFAULT_MAX_AGE_MS = 2000;
const LARGEST_MAX_BYTES = 1024 * 1024 * 1024;
const LARGEST_MAX_AGE_MS = 60 * 60 * 1000;

/** A native reader that follows its track: paused while that is off, and closed when it ends. */
export class FrameQueue<Frame extends { timestamp: number }>
  implements TrackQueue<Frame>, TrackConsumer, NativeListener<ReaderEvent>
{
  readonly #track: ReadableTrack;
  readonly #events: QueueEvents;
  readonly #open: (track: NativeTrack) => NativeReader<Frame>;
  readonly #rid: string | undefined;
  #layer: NativeTrack | undefined;
  #native: NativeReader<Frame> | undefined;
  #paused = false;
  #droppedBefore = 0;

  constructor(
    track: ReadableTrack,
    events: QueueEvents,
    open: (track: NativeTrack) => NativeReader<Frame>,
    rid?: unknown,
  ) {
    this.#track = track;
    this.#events = events;
    this.#open = open;
    this.#rid = optional(rid, toText);
    if (track.finished) return;
    this.#moveTo(track.source.readLayer(this.#rid));
    track.consumers.add(this);
    this.trackChanged();
  }

  get rid(): string | undefined {
    return this.#rid ?? this.#track.source.mainRid;
  }

  get dropped(): number {
    return this.#droppedBefore + (this.#native?.dropped ?? 0);
  }

  get closed(): boolean {
    return this.#native === undefined;
  }

  take(build?: FrameBuilder): Frame | undefined {
    const frame = this.#native?.read(build);
    if (frame) frame.timestamp -= this.#track.source.origin;
    return frame;
  }

  close(): void {
    if (!this.#native) return;
    this.#moveTo(undefined);
    this.#track.consumers.delete(this);
    this.#events.closed();
  }

  /** Looks its layer up again, which the peer may have withdrawn or made the main one. */
  trackChanged(): void {
    if (this.closed) return;
    const layer = this.#track.finished ? undefined : this.#track.source.findLayer(this.#rid);
    if (!layer) return this.close();
    if (layer !== this.#layer) this.#moveTo(layer);
    const paused = !this.#track.enabled;
    if (paused !== this.#paused) this.#native?.setPaused(paused);
    this.#paused = paused;
  }

  handleEvent(): void {
    this.#events.readable();
  }

  #moveTo(layer: NativeTrack | undefined): void {
    const before = this.#native;
    this.#native = layer && this.#open(layer);
    this.#layer = layer;
    this.#paused = false;
    if (this.#native) subscribeWeakly(this.#native.id, this);
    if (!before) return;
    this.#droppedBefore += before.dropped;
    unsubscribe(before.id);
    before.close();
  }
}

const buildFrame: FrameBuilder = (
  data,
  codec,
  keyFrame,
  timestamp,
  rtpTimestamp,
  ssrc,
  rotation,
  afterGap,
) => ({ data, codec, keyFrame, timestamp, rtpTimestamp, ssrc, rotation, afterGap });

class EncodedFrameQueue extends FrameQueue<EncodedFrame> {
  override take(): EncodedFrame | undefined {
    const frame = super.take(buildFrame);
    if (frame && this.rid !== undefined) frame.rid = this.rid;
    return frame;
  }
}

export function openFrameQueue(
  track: ReadableTrack,
  events: QueueEvents,
  options?: FrameReaderOptions,
): TrackQueue<EncodedFrame> {
  const {
    maxBytes = DEFAULT_MAX_BYTES,
    maxAgeMs = DEFAULT_MAX_AGE_MS,
    rid,
  } = toDictionary(options, 'options');
  const limits = {
    maxBytes: checkInteger(maxBytes, 1, LARGEST_MAX_BYTES, 'maxBytes'),
    maxAgeMs: checkInteger(maxAgeMs, 1, LARGEST_MAX_AGE_MS, 'maxAgeMs'),
  };
  return new EncodedFrameQueue(track, events, (layer) => new addon.Reader(layer, limits), rid);
}
