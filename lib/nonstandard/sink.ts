import { MediaStreamTrack, type TrackReader } from '../api';
import {
  defineInterface,
  expected,
  toInstance,
  TypedEventTarget,
  warnOwnerOf,
  type MediaKind,
} from '../internal';
import type { LocalSinks } from './local-sinks';

/** Returns a function that stops the reading. */
function read<Item>(
  reader: TrackReader<Item>,
  track: MediaStreamTrack,
  fire: (item: Item) => void,
) {
  const fireAll = async () => {
    for await (const item of reader) fire(item);
  };
  fireAll().catch(({ message }: Error) => warnOwnerOf(track, 'frame-undecodable', message));
  return () => reader.close();
}

interface SinkKind<Data, Item> {
  kind: MediaKind;
  localSinks: LocalSinks<Data>;
  /** For a track of any other source. */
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
    { kind, localSinks, open, convert, fire }: SinkKind<Data, Item>,
  ) {
    super();
    toInstance(track, MediaStreamTrack, 'track');
    if (track.kind !== kind) throw new TypeError(expected('track.kind', `'${kind}'`, track.kind));
    const pass = (data: Data) => {
      if (!this.stopped) fire(this, data);
    };
    this.#detach =
      localSinks.attach(track, pass) ?? read(open(), track, (item) => pass(convert(item)));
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
