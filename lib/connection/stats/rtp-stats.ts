import type { Track } from '../../media/tracks/track';
import type { NativeReceiverStats, NativeSenderStats } from '../../native/stats';
import { describeFormat } from '../rtp/capabilities';
import type { SendLayer } from '../rtp/send-layer';
import type { Sender } from '../rtp/sender';
import type { Transceiver } from '../rtp/transceiver';
import { addPlayout, describeEncoder, describeLoudness } from './audio-stats';
import { playoutTimestamp } from './playout-time';
import { statsId, type ReportBuilder } from './report-builder';
import { describeDecoder, describePictures } from './video-stats';

/** What the two ends of one RTP stream have in common. Undefined if its transport has gone. */
function describeStream(
  report: ReportBuilder,
  { kind, negotiated }: Transceiver,
  codecs: 'sendCodecs' | 'receiveCodecs',
  { ssrc, payloadType }: { ssrc: number; payloadType?: number },
) {
  const transportId = report.find('transport', negotiated?.transport);
  if (!negotiated || !transportId) return undefined;
  const codec = negotiated[codecs].find((candidate) => candidate.payloadType === payloadType);
  const codecId =
    codec &&
    report.add('codec', `${negotiated.transport}-${codecs}-${codec.payloadType}`, {
      payloadType: codec.payloadType,
      transportId,
      ...describeFormat(kind, codec),
    });
  return { mid: negotiated.mid, codec, stream: { ssrc, kind, transportId, codecId } };
}

export function addMediaSource(report: ReportBuilder, { track, serial }: Sender): void {
  if (!track) return;
  report.add('media-source', serial, {
    kind: track.source.kind,
    trackIdentifier: track.id,
    ...describeLoudness(track),
    ...describePictures(track),
  });
}

function describeEncoding(sender: Sender, layer: SendLayer) {
  const { rid, scalabilityMode } = layer.encoding;
  const encoder = layer.encoderStats();
  return {
    ...encoder,
    rid,
    encodingIndex: sender.layers.indexOf(layer),
    // The mode is known to hold only when we do the encoding.
    scalabilityMode: encoder?.encoderImplementation && scalabilityMode,
  };
}

/** Returns the id of the `outbound-rtp` entry. */
export function addSender(
  report: ReportBuilder,
  transceiver: Transceiver,
  layer: SendLayer,
  { payloadType, counters, video, remote }: NativeSenderStats,
): string | undefined {
  const { ssrc, encoding } = layer;
  const { sender } = transceiver;
  const described = describeStream(report, transceiver, 'sendCodecs', { ssrc, payloadType });
  if (!described || !transceiver.hasSent) return undefined;
  const { stream, mid, codec } = described;
  const localId = statsId('outbound-rtp', ssrc);
  const hasRtx = transceiver.negotiated?.sendCodecs.some(
    (codec) => codec.rtxPayloadType !== undefined,
  );
  return report.add('outbound-rtp', ssrc, {
    ...stream,
    ...counters,
    ...(stream.kind === 'video' && { ...video, ...describeEncoding(sender, layer) }),
    ...describeEncoder(sender.track, codec),
    mid,
    active: sender.active && encoding.active === true,
    rtxSsrc: hasRtx ? layer.rtxSsrc : undefined,
    mediaSourceId: report.find('media-source', sender.serial),
    remoteId: remote && report.add('remote-inbound-rtp', ssrc, { ...stream, ...remote, localId }),
  });
}

function describeVideo(track: Track, rid: string | undefined, measured: NativeReceiverStats) {
  const decoder = describeDecoder(track, rid);
  const { counters, video, assembly, lastFrameTimestamp, remoteClockOffset } = measured;
  return {
    ...video,
    // We send no SLI, and agree to no FEC for video.
    sliCount: 0,
    fecPacketsReceived: 0,
    fecPacketsDiscarded: 0,
    // A frame is handed on as soon as it is whole.
    ...(assembly && { ...assembly, jitterBufferTargetDelay: 0, jitterBufferMinimumDelay: 0 }),
    ...(decoder && {
      ...decoder.counters,
      framesDropped: decoder.counters.framesDropped + (assembly?.framesDropped ?? 0),
      framesDroppedByReaders: decoder.framesDroppedByReaders + counters.framesDroppedByReaders,
    }),
    estimatedPlayoutTimestamp: playoutTimestamp(
      decoder?.playoutTime ?? lastFrameTimestamp,
      remoteClockOffset,
    ),
  };
}

/** The entries of the specification's earlier drafts, which `trackId` and `receiverId` point to. */
function addTrackEntries(report: ReportBuilder, key: number, { id, source, ended }: Track) {
  const members = { kind: source.kind, trackIdentifier: id, ended };
  return {
    trackIdentifier: id,
    trackId: report.add('track', key, { ...members, remoteSource: true }),
    receiverId: report.add('receiver', key, members),
  };
}

/** Returns the id of the `inbound-rtp` entry. */
export function addReceiver(
  report: ReportBuilder,
  transceiver: Transceiver,
  rid: string | undefined,
  measured: NativeReceiverStats,
): string | undefined {
  const { receiver, payloadType, counters, remote } = measured;
  const { track } = transceiver.receiver;
  const { ssrc } = counters;
  const described = describeStream(report, transceiver, 'receiveCodecs', { ssrc, payloadType });
  if (!described) return undefined;
  const { stream, mid } = described;
  const key = `${receiver}-${ssrc}`;
  const localId = statsId('inbound-rtp', key);
  return report.add('inbound-rtp', key, {
    ...stream,
    ...counters,
    ...(stream.kind === 'video'
      ? describeVideo(track, rid, measured)
      : addPlayout(report, track, measured)),
    ...addTrackEntries(report, transceiver.sender.serial, track),
    mid,
    rid,
    remoteId: remote && report.add('remote-outbound-rtp', key, { ...stream, ...remote, localId }),
  });
}
