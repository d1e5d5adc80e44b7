/**
 * One snapshot of a connection's counters. A member with a name from the W3C statistics
 * specification has its meaning and unit; its `…Timestamp` members are milliseconds since 1970.
 * What has not been measured yet is absent.
 */
import type { NativeId } from './binding';
import type { NativeEnum } from './contract';
import type { NativeCandidate } from './events';

export interface NativeStats {
  timestamp: number;
  transports: NativeTransportStats[];
  /** Senders that have been configured. */
  senders: NativeSenderStats[];
  /** One for each SSRC that has been received. */
  receivers: NativeReceiverStats[];
}

export interface NativeTransportStats {
  transport: NativeId;
  iceRole: 'unknown' | 'controlling' | 'controlled';
  /** `serial` is stable, and unique among a transport's candidates and pairs. */
  localCandidates: (NativeCandidate & { serial: number })[];
  remoteCandidates: (NativeCandidate & { serial: number })[];
  pairs: NativePairStats[];
  selectedPair?: number;
  counters: {
    packetsSent: number;
    packetsReceived: number;
    bytesSent: number;
    bytesReceived: number;
    selectedCandidatePairChanges: number;
    tlsVersion?: string;
    dtlsCipher?: string;
    srtpCipher?: string;
    // Beyond the standard: what was dropped, and why.
    stunPacketsFailedIntegrity: number;
    srtpPacketsFailedAuthentication: number;
    srtpPacketsReplayed: number;
    /** Malformed, from an address that ICE has not checked, or for no receiver. */
    packetsIgnored: number;
  };
}

export interface NativePairStats {
  serial: number;
  localCandidate: number;
  remoteCandidate: number;
  counters: {
    state: NativeEnum<'pairState'>;
    nominated: boolean;
    packetsSent: number;
    packetsReceived: number;
    bytesSent: number;
    bytesReceived: number;
    lastPacketSentTimestamp?: number;
    lastPacketReceivedTimestamp?: number;
    totalRoundTripTime: number;
    currentRoundTripTime?: number;
    availableOutgoingBitrate?: number;
    requestsSent: number;
    requestsReceived: number;
    responsesSent: number;
    responsesReceived: number;
    consentRequestsSent: number;
  };
}

/** The size is the bitstream's, so a received one is known once the track is read. */
interface PictureStats {
  frameWidth?: number;
  frameHeight?: number;
  framesPerSecond?: number;
}

export interface NativeSenderStats {
  sender: NativeId;
  /** Of the last packet sent. */
  payloadType?: number;
  counters: {
    packetsSent: number;
    bytesSent: number;
    headerBytesSent: number;
    retransmittedPacketsSent: number;
    retransmittedBytesSent: number;
    nackCount: number;
    totalPacketSendDelay: number;
    targetBitrate?: number;
  };
  /** These mean something for video only. */
  video: PictureStats & {
    framesSent: number;
    hugeFramesSent: number;
    totalEncodedBytesTarget?: number;
    firCount: number;
    pliCount: number;
  };
  /** From the peer's last receiver report. */
  remote?: {
    timestamp: number;
    packetsLost: number;
    fractionLost: number;
    jitter: number;
    roundTripTime?: number;
    totalRoundTripTime: number;
    roundTripTimeMeasurements: number;
  };
}

export interface NativeReceiverStats {
  receiver: NativeId;
  payloadType: number;
  /** Turns a native timestamp into the peer's microseconds since 1970. */
  remoteClockOffset?: number;
  counters: {
    ssrc: number;
    rtxSsrc?: number;
    packetsReceived: number;
    packetsLost: number;
    jitter: number;
    bytesReceived: number;
    headerBytesReceived: number;
    packetsDiscarded: number;
    packetsDuplicated: number;
    packetsFailedDecryption: number;
    retransmittedPacketsReceived: number;
    retransmittedBytesReceived: number;
    lastPacketReceivedTimestamp: number;
    nackCount: number;
    averageRtcpInterval?: number;
    framesDrained: number;
    framesDroppedByReaders: number;
  };
  /** These mean something for video only. */
  video: PictureStats & {
    framesReceived: number;
    frameBitDepth?: number;
    firCount: number;
    pliCount: number;
  };
  /** Once video has been read. */
  assembly?: {
    framesDropped: number;
    framesAssembledFromMultiplePackets: number;
    totalAssemblyTime: number;
    jitterBufferDelay: number;
    jitterBufferEmittedCount: number;
  };
  /** The native timestamp of the last video frame that readers were given. */
  lastFrameTimestamp?: number;
  /** From the peer's last sender report. */
  remote?: {
    timestamp: number;
    remoteTimestamp: number;
    packetsSent: number;
    bytesSent: number;
    reportsSent: number;
  };
}
