import { toDictionary, toInstance } from '../../platform/arguments';
import type { EventInit } from '../../platform/event-target';
import { defineInterface } from '../../platform/interface';
import { MediaStreamTrack } from './media-stream-track';

export interface MediaStreamTrackEventInit extends EventInit {
  track: MediaStreamTrack;
}

export class MediaStreamTrackEvent extends Event {
  readonly #track: MediaStreamTrack;

  constructor(type: string, init: MediaStreamTrackEventInit) {
    super(type, init);
    this.#track = toInstance(toDictionary(init, 'init').track, MediaStreamTrack, 'track');
  }

  get track(): MediaStreamTrack {
    return this.#track;
  }
}

defineInterface(MediaStreamTrackEvent);
