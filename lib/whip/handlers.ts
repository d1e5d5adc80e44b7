import type { IncomingMessage } from 'node:http';
import type { MediaStreamTrack } from '../api';
import type { Description } from '../internal';
import { WhipError } from './error';
import { Handler, type HandlerOptions } from './handler';
import { checkPublisher, tracksForViewer } from './offer';
import { toTracks, type Tracks } from './tracks';

/** Takes streams from WHIP publishers. */
export class WhipHandler extends Handler {
  /** @internal */
  protected override admit(offer: Description): MediaStreamTrack[] {
    checkPublisher(offer);
    return [];
  }
}

export interface WhepHandlerOptions extends HandlerOptions {
  /** What a viewer gets: the first live track of each kind. While there is none, it gets a 409. */
  tracks: Tracks | ((request: IncomingMessage) => Tracks | undefined | Promise<Tracks | undefined>);
}

const NOT_LIVE_RETRY_MS = 2000;

/** Serves a stream to WHEP viewers. */
export class WhepHandler extends Handler {
  readonly #tracks: WhepHandlerOptions['tracks'];

  constructor(options: WhepHandlerOptions) {
    super(options);
    this.#tracks = options.tracks;
    if (typeof this.#tracks !== 'function') toTracks(this.#tracks);
  }

  /** @internal */
  protected override async admit(
    offer: Description,
    request: IncomingMessage,
  ): Promise<MediaStreamTrack[]> {
    const tracks = typeof this.#tracks === 'function' ? await this.#tracks(request) : this.#tracks;
    const live = toTracks(tracks ?? []).filter(({ readyState }) => readyState === 'live');
    if (live.length > 0) return tracksForViewer(offer, live);
    throw new WhipError(409, 'The stream is not live', { retryAfterMs: NOT_LIVE_RETRY_MS });
  }
}
