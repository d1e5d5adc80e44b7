import { isObject, requireArgument, toInstance, toList, toText } from '../../platform/arguments';
import { nodeCrypto } from '../../platform/builtins';
import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { MediaStreamTrack } from './media-stream-track';
import type { MediaStreamTrackEvent } from './media-stream-track-event';

export interface MediaStreamEventMap {
  addtrack: MediaStreamTrackEvent;
  removetrack: MediaStreamTrackEvent;
}

/** Beyond the standard: an empty stream with an id of your choice. */
export interface MediaStreamInit {
  id: string;
}

export class MediaStream extends TypedEventTarget<MediaStreamEventMap> {
  declare onaddtrack: EventHandler<this, MediaStreamTrackEvent>;
  declare onremovetrack: EventHandler<this, MediaStreamTrackEvent>;

  readonly #id: string = nodeCrypto().randomUUID();
  readonly #tracks = new Set<MediaStreamTrack>();

  constructor(init: MediaStream | Iterable<MediaStreamTrack> | MediaStreamInit = []) {
    super();
    if (isStream(init)) {
      this.#tracks = new Set(init.#tracks);
    } else if (isObject(init) && 'id' in init && !(init instanceof MediaStreamTrack)) {
      this.#id = toText(init.id) || this.#id;
    } else {
      for (const track of toList(init as Iterable<MediaStreamTrack>, 'tracks'))
        this.addTrack(track);
    }
  }

  get id(): string {
    return this.#id;
  }

  get active(): boolean {
    return this.getTracks().some((track) => track.readyState === 'live');
  }

  getTracks(): MediaStreamTrack[] {
    return [...this.#tracks];
  }

  getAudioTracks(): MediaStreamTrack[] {
    return this.getTracks().filter((track) => track.kind === 'audio');
  }

  getVideoTracks(): MediaStreamTrack[] {
    return this.getTracks().filter((track) => track.kind === 'video');
  }

  getTrackById(trackId: string): MediaStreamTrack | null {
    requireArgument(arguments.length, 'trackId');
    const id = toText(trackId);
    return this.getTracks().find((track) => track.id === id) ?? null;
  }

  addTrack(track: MediaStreamTrack): void {
    this.#tracks.add(toInstance(track, MediaStreamTrack, 'track'));
  }

  removeTrack(track: MediaStreamTrack): void {
    this.#tracks.delete(toInstance(track, MediaStreamTrack, 'track'));
  }

  clone(): MediaStream {
    return cloneOf(this);
  }
}

defineEventTarget(MediaStream, ['addtrack', 'removetrack']);

// Outside the class, because esbuild renames a class that names itself.
const isStream = (value: unknown) => value instanceof MediaStream;

function cloneOf(stream: MediaStream): MediaStream {
  return new MediaStream(stream.getTracks().map((track) => track.clone()));
}

export function toStreams(streams: Iterable<MediaStream>): MediaStream[] {
  return toList(streams, 'streams').map((stream) => toInstance(stream, MediaStream, 'a stream'));
}
