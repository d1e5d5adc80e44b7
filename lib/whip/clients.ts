import { MEDIA_KINDS, toDictionary, toEnum, toList } from '../internal';
import { Client, type ClientOptions } from './client';
import { toTracks, type Tracks } from './tracks';

export interface WhipClientOptions extends ClientOptions {
  /** At most one of each kind. For simulcast, add a transceiver to `connection` instead. */
  tracks?: Tracks;
}

/** Publishes a stream to a WHIP endpoint. */
export class WhipClient extends Client {
  constructor(url: string | URL, options?: WhipClientOptions) {
    const given = toDictionary(options, 'options');
    const tracks = toTracks(given.tracks ?? []);
    if (new Set(tracks.map(({ kind }) => kind)).size < tracks.length) {
      throw new TypeError('WHIP carries at most one audio and one video track');
    }
    super(url, given);
    for (const track of tracks) {
      this.stream.addTrack(track);
      this.connection.addTransceiver(track, { direction: 'sendonly', streams: [this.stream] });
    }
  }
}

export interface WhepClientOptions extends ClientOptions {
  /** What to ask for. The default is both. */
  kinds?: readonly ('audio' | 'video')[];
}

/** Watches the stream of a WHEP endpoint. */
export class WhepClient extends Client {
  constructor(url: string | URL, options?: WhepClientOptions) {
    const given = toDictionary(options, 'options');
    const kinds = toList(given.kinds ?? MEDIA_KINDS, 'kinds').map((kind) =>
      toEnum(kind, MEDIA_KINDS, 'a kind'),
    );
    super(url, given);
    for (const kind of new Set(kinds)) {
      this.connection.addTransceiver(kind, { direction: 'recvonly' });
    }
  }
}
