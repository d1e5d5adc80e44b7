import type { MediaKind } from '../codecs/supported';
import { MediaStreamTrack } from '../media/tracks/media-stream-track';
import type { Track, TrackConsumer } from '../media/tracks/track';
import type { TrackReader } from '../media/readers/track-reader';
import { toInstance } from '../platform/arguments';
import { expected } from '../platform/errors';
import { TypedEventTarget } from '../platform/event-target';
import { defineInterface, internal } from '../platform/interface';
import { queueTask } from '../platform/tasks';

/** The sinks of a source's own tracks, which get just what was pushed. */
export type Listeners<Data> = Set<(data: Data) => void>;

/** Passes a source's data on while the track is on. Returns a function that stops it. */
function follow<Data>(
  listeners: Listeners<Data>,
  track: Track,
  fire: (data: Data) => void,
): () => void {
  const listener = (data: Data) => {
    if (track.enabled) queueTask(() => fire(data));
  };
  const consumer: TrackConsumer = {
    trackChanged: () => {
      if (track.finished) listeners.delete(listener);
    },
  };
  listeners.add(listener);
  track.consumers.add(consumer);
  consumer.trackChanged();
  return () => {
    listeners.delete(listener);
    track.consumers.delete(consumer);
  };
}

function read<Item>(reader: TrackReader<Item>, track: Track, fire: (item: Item) => void) {
  const fireAll = async () => {
    for await (const item of reader) fire(item);
  };
  fireAll().catch(({ message }: Error) => track.source.warn('frame-undecodable', message));
  return () => reader.close();
}

interface SinkKind<Data, Item> {
  kind: MediaKind;
  /** Undefined unless the track's source is the nonstandard one. */
  listenersOf: (source: unknown) => Listeners<Data> | undefined;
  open: () => TrackReader<Item>;
  convert: (item: Item) => Data;
  fire: (sink: EventTarget, data: Data) => void;
}

/** Fires a track's media, until it is stopped or the track ends. */
export abstract class Sink<Events, Data, Item> extends TypedEventTarget<Events> {
  #detach: (() => void) | undefined;

  /** @internal */
  constructor(
    track: MediaStreamTrack,
    { kind, listenersOf, open, convert, fire }: SinkKind<Data, Item>,
  ) {
    super();
    const state = toInstance(track, MediaStreamTrack, 'track')[internal];
    if (track.kind !== kind) throw new TypeError(expected('track.kind', `'${kind}'`, track.kind));
    const listeners = listenersOf(state.source.owner);
    const pass = (data: Data) => {
      if (!this.stopped) fire(this, data);
    };
    this.#detach = listeners
      ? follow(listeners, state, pass)
      : read(open(), state, (item) => pass(convert(item)));
  }

  get stopped(): boolean {
    return this.#detach === undefined;
  }

  stop(): void {
    this.#detach?.();
    this.#detach = undefined;
  }
}

defineInterface(Sink);
