import type { InputTrack } from 'mediabunny';

const MAX_SEEK_POINTS = 1024;

interface Backing {
  internalTrack?: {
    clusterPositionCache?: unknown[];
    segment?: { clusterSummaries?: Map<number, unknown> };
    fragmentPositionCache?: unknown[];
    demuxer?: { fragmentSummaries?: Map<number, unknown> };
  };
  elementaryStream?: { referencePesPackets?: unknown[] };
}

/**
 * mediabunny notes where each cluster, fragment and PES packet toSamples, and offers no way to stop it.
 * A stream never goes back, and in a live one the notes would grow by gigabytes a day. They are
 * caches, so this does no harm, and nothing at all if a later version names them otherwise.
 */
export function forgetSeekPoints(track: InputTrack): void {
  const { internalTrack: state, elementaryStream } =
    (track as { _backing?: Backing })._backing ?? {};
  const list =
    state?.clusterPositionCache ??
    state?.fragmentPositionCache ??
    elementaryStream?.referencePesPackets;
  // The newest stay, since a fragment without a time of its own follows on from them.
  if (list && list.length > MAX_SEEK_POINTS) list.splice(0, MAX_SEEK_POINTS / 2);
  const summaries = state?.segment?.clusterSummaries ?? state?.demuxer?.fragmentSummaries;
  if (summaries && summaries.size > MAX_SEEK_POINTS) summaries.clear();
}
