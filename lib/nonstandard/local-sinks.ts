import type { MediaStreamTrack } from '../api';
import { ownerOf, queueTask, whenFinished } from '../internal';

/**
 * The sinks on the tracks of nonstandard sources. As in wrtc, they get exactly what was pushed,
 * where a track's readers would get it paced and resampled.
 */
export class LocalSinks<Data> {
  readonly #bySource = new WeakMap<object, Set<(data: Data) => void>>();

  /** Returns the sinks of the source's tracks, for it to call. */
  addSource(source: object): ReadonlySet<(data: Data) => void> {
    const sinks = new Set<(data: Data) => void>();
    this.#bySource.set(source, sinks);
    return sinks;
  }

  /** Returns a function that detaches the sink, or undefined if the track has another source. */
  attach(track: MediaStreamTrack, deliver: (data: Data) => void): (() => void) | undefined {
    const source = ownerOf(track);
    const sinks = source && this.#bySource.get(source);
    if (!sinks) return undefined;
    const sink = (data: Data) => {
      if (track.enabled) queueTask(() => deliver(data));
    };
    sinks.add(sink);
    const stopWatching = whenFinished(track, () => sinks.delete(sink));
    return () => {
      sinks.delete(sink);
      stopWatching();
    };
  }
}
