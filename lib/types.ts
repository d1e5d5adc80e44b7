/** The public types that are not classes. */
export type { AudioSourceEventMap, AudioSourceOptions, ClearedAudio } from './audio/audio-source';
export type * from './audio/pcm';
export type { ToneSourceOptions } from './audio/tone-source';
export type {
  RTCBundlePolicy,
  RTCConfiguration,
  RTCIceServer,
  RTCIceTransportPolicy,
  RTCRtcpMuxPolicy,
} from './connection/configuration';
export type * from './connection/events';
export type { NetworkSettings } from './connection/network-settings';
export type { RTCCertificateAlgorithm, RTCDtlsFingerprint } from './connection/rtc-certificate';
export type {
  RTCIceConnectionState,
  RTCIceGatheringState,
  RTCPeerConnectionState,
} from './connection/states';
export type { RTCDataChannelInit } from './data/channel-init';
export type { RTCPriorityType } from './platform/priority';
export type {
  BinaryType,
  DataChannelMessageEvent,
  RTCDataChannelEventMap,
  RTCDataChannelState,
} from './data/rtc-data-channel';
export type { RTCDataChannelEventInit } from './data/rtc-data-channel-event';
export type { RTCSctpTransportEventMap, RTCSctpTransportState } from './data/rtc-sctp-transport';
export type {
  RTCIceCandidateInit,
  RTCIceCandidateType,
  RTCIceComponent,
  RTCIceProtocol,
  RTCIceServerTransportProtocol,
  RTCIceTcpCandidateType,
  RTCLocalIceCandidateInit,
} from './ice/rtc-ice-candidate';
export type { RTCPeerConnectionIceErrorEventInit } from './ice/rtc-peer-connection-ice-error-event';
export type { RTCPeerConnectionIceEventInit } from './ice/rtc-peer-connection-ice-event';
export type * from './media/encoded-frame';
export type {
  BitratePolicy,
  EncodedSourceEventMap,
  EncodedSourceOptions,
  EncodedWriteOptions,
  KeyFrameRequestEvent,
  TargetBitrateEvent,
} from './media/encoded-source';
export type { MediaStreamEventMap, MediaStreamInit } from './media/media-stream';
export type { MediaStreamTrackEventMap, MediaStreamTrackState } from './media/media-stream-track';
export type { MediaStreamTrackEventInit } from './media/media-stream-track-event';
export type { TrackReader } from './media/track-reader';
export type { NativeUsage } from './native/usage';
export type { RTCSignalingState } from './negotiation/descriptions';
export type { RTCOfferOptions } from './negotiation/negotiator';
export type {
  RTCLocalSessionDescriptionInit,
  RTCSdpType,
  RTCSessionDescriptionInit,
} from './negotiation/rtc-session-description';
export type { RTCErrorDetailType, RTCErrorInit } from './platform/rtc-error';
export type { RTCErrorEventInit } from './platform/rtc-error-event';
export type { WarningEvent } from './platform/warning-event';
export type * from './rtp/parameters';
export type { RTCDTMFSenderEventMap } from './rtp/rtc-dtmf-sender';
export type { RTCDTMFToneChangeEventInit } from './rtp/rtc-dtmf-tone-change-event';
export type { RTCRtpReceiverEventMap } from './rtp/rtc-rtp-receiver';
export type {
  BandwidthEstimationEvent,
  PictureLossEvent,
  RTCRtpSenderEventMap,
} from './rtp/rtc-rtp-sender';
export type { RTCTrackEventInit } from './rtp/rtc-track-event';
export type * from './stats/types';
export type { FrameSplitterOptions } from './camera/frame-splitter';
export type {
  RTCDtlsTransportEventMap,
  RTCDtlsTransportState,
} from './transport/rtc-dtls-transport';
export type {
  RTCIceCandidatePair,
  RTCIceGathererState,
  RTCIceParameters,
  RTCIceRole,
  RTCIceTransportEventMap,
  RTCIceTransportState,
} from './transport/rtc-ice-transport';
export type {
  Picture,
  PictureInit,
  PictureReaderOptions,
  PictureRotation,
  PixelFormat,
} from './video/picture';
export type { VideoEncodingOptions, VideoSourceEventMap } from './video/picture-source';
export type { TestPatternSourceOptions } from './video/test-pattern-source';
export type { VideoSourceOptions } from './video/video-source';
