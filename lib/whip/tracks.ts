import { MediaStream, MediaStreamTrack } from '../api';
import { toInstance, toList } from '../internal';

export type Tracks = MediaStream | readonly MediaStreamTrack[];

/** @internal */
export function toTracks(tracks: Tracks): MediaStreamTrack[] {
  if (tracks instanceof MediaStream) return tracks.getTracks();
  return toList(tracks, 'tracks').map((track) => toInstance(track, MediaStreamTrack, 'a track'));
}
