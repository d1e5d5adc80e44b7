/** What the sub-paths need to know of a track, and MediaStreamTrack does not tell. */
import { internal } from '../../platform/interface';
import type { Format } from '../../sdp/model';
import type { MediaStreamTrack } from './media-stream-track';

/** The formats that its frames may have, likeliest first. Empty if its source encodes on demand. */
export function formatsOf(track: MediaStreamTrack): Format[] {
  return track[internal].source.formats;
}

/** The object, such as a VideoSource, that a local track or its original came from. */
export function ownerOf(track: MediaStreamTrack): object | undefined {
  return track[internal].source.owner;
}

/** The time on the clock of `mediaTimeUs()` from which the timestamps of its readers count. */
export function timestampOriginOf(track: MediaStreamTrack): number {
  return track[internal].source.origin;
}

/** Fires `warning` on the source or the connection that the track comes from. */
export function warnOwnerOf(track: MediaStreamTrack, code: string, message: string): void {
  track[internal].source.warn(code, message);
}

/**
 * Calls back once, as soon as no more frames can come, which may be at once. Unlike the `ended`
 * event, it covers `stop()` too. Returns a function that cancels it.
 */
export function whenFinished(track: MediaStreamTrack, callback: () => void): () => void {
  const state = track[internal];
  const cancel = () => void state.consumers.delete(watcher);
  const watcher = {
    trackChanged() {
      if (state.finished && state.consumers.delete(watcher)) callback();
    },
  };
  state.consumers.add(watcher);
  watcher.trackChanged();
  return cancel;
}
