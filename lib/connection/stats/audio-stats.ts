/** The members that exist only while audio is encoded or decoded here. */
import { isCodec } from '../../codecs/supported';
import { PcmTrackSource } from '../../media/sources/audio/pcm-track-source';
import type { Track } from '../../media/tracks/track';
import type { NativeReceiverStats } from '../../native/stats';
import type { Format } from '../../sdp/model';
import { playoutTimestamp } from './playout-time';
import type { ReportBuilder } from './report-builder';

const G711_BITRATE = 64_000;

function sourceStats(track: Track | undefined) {
  return track?.source instanceof PcmTrackSource ? track.source.input.stats() : undefined;
}

export function describeLoudness(track: Track) {
  return sourceStats(track)?.counters;
}

export function describeEncoder(track: Track | undefined, codec: Format | undefined) {
  const source = codec && sourceStats(track);
  return (
    source && { targetBitrate: isCodec(codec, 'audio/opus') ? source.opusBitrate : G711_BITRATE }
  );
}

/** Adds the `media-playout` entry, and returns what `inbound-rtp` gains. */
export function addPlayout(
  report: ReportBuilder,
  { source }: Track,
  { receiver, counters: received, remoteClockOffset }: NativeReceiverStats,
) {
  const playout = source.ended ? undefined : source.native.playoutStats();
  if (!playout) return undefined;
  const { counters } = playout;
  const playoutId = report.add('media-playout', receiver, {
    kind: 'audio',
    synthesizedSamplesDuration: playout.concealedDuration,
    synthesizedSamplesEvents: counters.concealmentEvents,
    totalSamplesDuration: counters.totalSamplesDuration,
    totalSamplesCount: counters.totalSamplesReceived,
  });
  return {
    ...counters,
    playoutId,
    // When encoded frames are read as well as PCM, both counters have the same late packets.
    packetsDiscarded: Math.max(received.packetsDiscarded, playout.packetsDiscarded),
    framesDroppedByReaders: received.framesDroppedByReaders + playout.framesDroppedByReaders,
    estimatedPlayoutTimestamp: playoutTimestamp(playout.timestamp, remoteClockOffset),
  };
}
