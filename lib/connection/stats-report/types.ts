/**
 * The entries of a report, with the names and units of the W3C statistics specification: times are
 * seconds, and timestamps milliseconds since 1970. What has not been measured is absent.
 */
import type { MediaKind } from '../../codecs/table';
import type { VideoEncoderStats } from '../../media/tracks/encoder-stats';
import type { Loudness, NativePlayoutStats } from '../../native/audio';
import type {
  NativePairStats,
  NativeReceiverStats,
  NativeSenderStats,
  NativeTransportStats,
} from '../../native/stats';
import type { NativeDecoderStats, NativePictureSourceStats } from '../../native/video';
import type { RTCDataChannelState } from '../data/rtc-data-channel';
import type {
  RTCIceCandidateType,
  RTCIceProtocol,
  RTCIceServerTransportProtocol,
  RTCIceTcpCandidateType,
} from '../ice/rtc-ice-candidate';
import type { RTCDtlsTransportState } from '../transport/rtc-dtls-transport';
import type { RTCIceRole, RTCIceTransportState } from '../transport/rtc-ice-transport';

interface Entry<Type extends string> {
  id: string;
  type: Type;
  timestamp: number;
}

interface RtpStream {
  ssrc: number;
  kind: MediaKind;
  transportId: string;
  codecId?: string;
}

// What the addon counts is declared once, where it is handed over.
type Measured<Stats extends { remote?: object }> = Omit<NonNullable<Stats['remote']>, 'timestamp'>;

export type RTCInboundRtpStreamStats = Entry<'inbound-rtp'> &
  RtpStream &
  NativeReceiverStats['counters'] &
  Partial<NativeReceiverStats['video']> &
  Partial<NonNullable<NativeReceiverStats['assembly']>> &
  Partial<NativeDecoderStats['counters']> &
  Partial<NativePlayoutStats['counters']> & {
    mid: string;
    rid?: string;
    trackIdentifier: string;
    trackId: string;
    receiverId: string;
    sliCount?: number;
    remoteId?: string;
    playoutId?: string;
    /** On the sender's NTP clock: milliseconds since 1900. */
    estimatedPlayoutTimestamp?: number;
  };

export type RTCOutboundRtpStreamStats = Entry<'outbound-rtp'> &
  RtpStream &
  NativeSenderStats['counters'] &
  Partial<NativeSenderStats['video']> &
  Partial<VideoEncoderStats> & {
    mid: string;
    rid?: string;
    encodingIndex?: number;
    scalabilityMode?: string;
    active: boolean;
    rtxSsrc?: number;
    mediaSourceId?: string;
    remoteId?: string;
  };

export type RTCRemoteInboundRtpStreamStats = Entry<'remote-inbound-rtp'> &
  RtpStream &
  Measured<NativeSenderStats> & { localId: string };

export type RTCRemoteOutboundRtpStreamStats = Entry<'remote-outbound-rtp'> &
  RtpStream &
  Measured<NativeReceiverStats> & { localId: string };

export interface RTCMediaSourceStats
  extends Entry<'media-source'>, Partial<Loudness>, Partial<NativePictureSourceStats> {
  kind: MediaKind;
  trackIdentifier: string;
}

/** What a received track's PCM readers were given. */
export interface RTCAudioPlayoutStats extends Entry<'media-playout'> {
  kind: 'audio';
  synthesizedSamplesDuration: number;
  synthesizedSamplesEvents: number;
  totalSamplesDuration: number;
  totalSamplesCount: number;
}

export interface RTCReceiverStats extends Entry<'receiver'> {
  kind: MediaKind;
  trackIdentifier: string;
  ended: boolean;
}

export interface RTCTrackStats extends Entry<'track'>, Omit<RTCReceiverStats, 'type'> {
  remoteSource: boolean;
}

export interface RTCCodecStats extends Entry<'codec'> {
  payloadType: number;
  transportId: string;
  mimeType: string;
  clockRate: number;
  channels?: number;
  sdpFmtpLine?: string;
}

export type RTCTransportStats = Entry<'transport'> &
  NativeTransportStats['counters'] & {
    iceRole: RTCIceRole;
    iceState: RTCIceTransportState;
    iceLocalUsernameFragment?: string;
    dtlsState: RTCDtlsTransportState;
    dtlsRole: 'client' | 'server' | 'unknown';
    selectedCandidatePairId?: string;
    localCertificateId: string;
    remoteCertificateId?: string;
  };

export type RTCIceCandidatePairStats = Entry<'candidate-pair'> &
  NativePairStats['counters'] & {
    transportId: string;
    localCandidateId: string;
    remoteCandidateId: string;
  };

export interface RTCIceCandidateStats<
  Side extends 'local' | 'remote' = 'local' | 'remote',
> extends Entry<`${Side}-candidate`> {
  transportId: string;
  address: string;
  port: number;
  protocol: RTCIceProtocol;
  candidateType: RTCIceCandidateType;
  priority: number;
  foundation: string;
  relatedAddress?: string;
  relatedPort?: number;
  tcpType?: RTCIceTcpCandidateType;
  url?: string;
  relayProtocol?: RTCIceServerTransportProtocol;
}

export interface RTCCertificateStats extends Entry<'certificate'> {
  fingerprint: string;
  fingerprintAlgorithm: string;
  base64Certificate: string;
}

export interface RTCDataChannelStats extends Entry<'data-channel'> {
  label: string;
  protocol: string;
  dataChannelIdentifier?: number;
  state: RTCDataChannelState;
  messagesSent: number;
  bytesSent: number;
  messagesReceived: number;
  bytesReceived: number;
}

export interface RTCPeerConnectionStats extends Entry<'peer-connection'> {
  dataChannelsOpened: number;
  dataChannelsClosed: number;
}

/** Check `type` to narrow it. */
export type RTCStats =
  | RTCInboundRtpStreamStats
  | RTCOutboundRtpStreamStats
  | RTCRemoteInboundRtpStreamStats
  | RTCRemoteOutboundRtpStreamStats
  | RTCMediaSourceStats
  | RTCAudioPlayoutStats
  | RTCReceiverStats
  | RTCTrackStats
  | RTCCodecStats
  | RTCTransportStats
  | RTCIceCandidatePairStats
  | RTCIceCandidateStats<'local'>
  | RTCIceCandidateStats<'remote'>
  | RTCCertificateStats
  | RTCDataChannelStats
  | RTCPeerConnectionStats;

export type RTCStatsType = RTCStats['type'];
