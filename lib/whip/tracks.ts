import { MediaStream } from '../media/tracks/media-stream';
import { MediaStreamTrack } from '../media/tracks/media-stream-track';
import { toInstance, toList } from '../platform/arguments';

export type Tracks = MediaStream | readonly MediaStreamTrack[];

/** @internal */
export function toTracks(tracks: Tracks): MediaStreamTrack[] {
  if (tracks instanceof MediaStream) return tracks.getTracks();
  return toList(tracks, 'tracks').map((track) => toInstance(track, MediaStreamTrack, 'a track'));
}
