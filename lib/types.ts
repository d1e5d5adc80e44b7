/** The public types that are not classes. */
export type {
  AudioSourceEventMap,
  AudioSourceOptions,
  ClearedAudio,
} from './media/sources/audio/audio-source';
export type * from './media/formats/pcm';
export type { ToneSourceOptions } from './media/sources/audio/tone-source';
export type {
  RTCBundlePolicy,
  RTCConfiguration,
  RTCIceServer,
  RTCIceTransportPolicy,
  RTCRtcpMuxPolicy,
} from './connection/configuration/configuration';
export type * from './connection/events';
export type { NetworkSettings } from './connection/configuration/network-settings';
export type {
  RTCCertificateAlgorithm,
  RTCDtlsFingerprint,
} from './connection/configuration/rtc-certificate';
export type {
  RTCIceConnectionState,
  RTCIceGatheringState,
  RTCPeerConnectionState,
} from './connection/transport/connection-states';
export type { RTCDataChannelInit } from './connection/data/channel-init';
export type { RTCPriorityType } from './platform/priority';
export type {
  BinaryType,
  DataChannelMessageEvent,
  RTCDataChannelEventMap,
  RTCDataChannelState,
} from './connection/data/rtc-data-channel';
export type { RTCDataChannelEventInit } from './connection/data/rtc-data-channel-event';
export type {
  RTCSctpTransportEventMap,
  RTCSctpTransportState,
} from './connection/data/rtc-sctp-transport';
export type {
  RTCIceCandidateInit,
  RTCIceCandidateType,
  RTCIceComponent,
  RTCIceProtocol,
  RTCIceServerTransportProtocol,
  RTCIceTcpCandidateType,
  RTCLocalIceCandidateInit,
} from './connection/ice/rtc-ice-candidate';
export type { RTCPeerConnectionIceErrorEventInit } from './connection/ice/rtc-peer-connection-ice-error-event';
export type { RTCPeerConnectionIceEventInit } from './connection/ice/rtc-peer-connection-ice-event';
export type * from './media/formats/encoded-frame';
export type { BitratePolicy } from './media/sources/bitrate-policy';
export type {
  EncodedSourceEventMap,
  EncodedSourceOptions,
  EncodedWriteOptions,
  KeyFrameRequestEvent,
  TargetBitrateEvent,
} from './media/sources/encoded/encoded-source';
export type { MediaStreamEventMap, MediaStreamInit } from './media/tracks/media-stream';
export type {
  MediaStreamTrackEventMap,
  MediaStreamTrackState,
} from './media/tracks/media-stream-track';
export type { MediaStreamTrackEventInit } from './media/tracks/media-stream-track-event';
export type { TrackReader } from './media/readers/track-reader';
export type { NativeUsage } from './native/usage';
export type { RTCSignalingState } from './connection/signaling/descriptions';
export type { RTCOfferOptions } from './connection/negotiation/negotiator';
export type {
  RTCLocalSessionDescriptionInit,
  RTCSdpType,
  RTCSessionDescriptionInit,
} from './connection/signaling/rtc-session-description';
export type { RTCErrorDetailType, RTCErrorInit } from './platform/rtc-error';
export type { RTCErrorEventInit } from './platform/rtc-error-event';
export type { WarningEvent } from './platform/warning-event';
export type * from './connection/rtp/parameters';
export type { RTCDTMFSenderEventMap } from './connection/rtp/rtc-dtmf-sender';
export type { RTCDTMFToneChangeEventInit } from './connection/rtp/rtc-dtmf-tone-change-event';
export type { RTCRtpReceiverEventMap } from './connection/rtp/rtc-rtp-receiver';
export type {
  BandwidthEstimationEvent,
  PictureLossEvent,
  RTCRtpSenderEventMap,
} from './connection/rtp/rtc-rtp-sender';
export type { RTCTrackEventInit } from './connection/rtp/rtc-track-event';
export type * from './connection/stats-report/types';
export type { FrameSplitterOptions } from './media/sources/encoded/frame-splitter';
export type {
  RTCDtlsTransportEventMap,
  RTCDtlsTransportState,
} from './connection/transport/rtc-dtls-transport';
export type {
  RTCIceCandidatePair,
  RTCIceGathererState,
  RTCIceParameters,
  RTCIceRole,
  RTCIceTransportEventMap,
  RTCIceTransportState,
} from './connection/transport/rtc-ice-transport';
export type {
  Picture,
  PictureInit,
  PictureReaderOptions,
  PictureRotation,
  PixelFormat,
} from './media/formats/picture';
export type {
  VideoEncodingOptions,
  VideoSourceEventMap,
} from './media/sources/video/picture-source';
export type { TestPatternSourceOptions } from './media/sources/video/test-pattern-source';
export type { VideoSourceOptions } from './media/sources/video/video-source';
