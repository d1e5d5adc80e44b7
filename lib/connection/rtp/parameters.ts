/** The dictionaries of senders, receivers and transceivers. */
import type { MediaStream } from '../../media/tracks/media-stream';
import type { RTCDegradationPreference } from '../../media/tracks/track-source';
import type { RTCPriorityType } from '../../platform/priority';

export type RTCRtpTransceiverDirection =
  'sendrecv' | 'sendonly' | 'recvonly' | 'inactive' | 'stopped';

export interface RTCRtpTransceiverInit {
  direction?: RTCRtpTransceiverDirection;
  streams?: MediaStream[];
  sendEncodings?: RTCRtpEncodingParameters[];
}

export interface RTCRtpCodec {
  mimeType: string;
  clockRate: number;
  channels?: number;
  sdpFmtpLine?: string;
}

export interface RTCRtpCodecParameters extends RTCRtpCodec {
  payloadType: number;
}

export interface RTCRtpHeaderExtensionCapability {
  uri: string;
}

export interface RTCRtpHeaderExtensionParameters {
  uri: string;
  id: number;
  encrypted?: boolean;
}

export interface RTCRtpCapabilities {
  codecs: RTCRtpCodec[];
  headerExtensions: RTCRtpHeaderExtensionCapability[];
}

export interface RTCRtcpParameters {
  cname?: string;
  reducedSize?: boolean;
}

export interface RTCRtpParameters {
  codecs: RTCRtpCodecParameters[];
  headerExtensions: RTCRtpHeaderExtensionParameters[];
  rtcp: RTCRtcpParameters;
}

export interface RTCRtpReceiveParameters extends RTCRtpParameters {
  /** The layers, when the peer sends simulcast. */
  encodings?: { rid: string }[];
}

export type { RTCDegradationPreference };

export interface RTCRtpEncodingParameters {
  rid?: string;
  active?: boolean;
  codec?: RTCRtpCodec;
  maxBitrate?: number;
  maxFramerate?: number;
  /**
   * Each step up doubles the video's share of a busy connection. The default is 'low'. The first
   * encoding's holds for all of a sender's.
   */
  priority?: RTCPriorityType;
  scaleResolutionDownBy?: number;
  /** 'L1T1', 'L1T2' or 'L1T3'. */
  scalabilityMode?: string;
}

export interface RTCRtpSendParameters extends RTCRtpParameters {
  transactionId: string;
  encodings: RTCRtpEncodingParameters[];
  degradationPreference?: RTCDegradationPreference;
}

export interface RTCRtpContributingSource {
  /** Milliseconds since 1970. */
  timestamp: number;
  source: number;
  rtpTimestamp: number;
  audioLevel?: number;
}

export type RTCRtpSynchronizationSource = RTCRtpContributingSource;
