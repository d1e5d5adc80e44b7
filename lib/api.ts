/** The public classes and types. The sub-paths are written on these, as a user's code would be. */

// The W3C classes.
export { RTCCertificate } from './connection/configuration/rtc-certificate';
export { RTCPeerConnection } from './connection/rtc-peer-connection';
export { RTCDataChannel } from './connection/data/rtc-data-channel';
export { RTCDataChannelEvent } from './connection/data/rtc-data-channel-event';
export { RTCSctpTransport } from './connection/data/rtc-sctp-transport';
export { RTCIceCandidate } from './connection/ice/rtc-ice-candidate';
export { RTCPeerConnectionIceErrorEvent } from './connection/ice/rtc-peer-connection-ice-error-event';
export { RTCPeerConnectionIceEvent } from './connection/ice/rtc-peer-connection-ice-event';
export { MediaStream } from './media/tracks/media-stream';
export { MediaStreamTrack } from './media/tracks/media-stream-track';
export { MediaStreamTrackEvent } from './media/tracks/media-stream-track-event';
export { RTCSessionDescription } from './connection/signaling/rtc-session-description';
export { RTCError } from './platform/rtc-error';
export { RTCErrorEvent } from './platform/rtc-error-event';
export { RTCDTMFSender } from './connection/rtp/rtc-dtmf-sender';
export { RTCDTMFToneChangeEvent } from './connection/rtp/rtc-dtmf-tone-change-event';
export { RTCRtpReceiver } from './connection/rtp/rtc-rtp-receiver';
export { RTCRtpSender } from './connection/rtp/rtc-rtp-sender';
export { RTCRtpTransceiver } from './connection/rtp/rtc-rtp-transceiver';
export { RTCTrackEvent } from './connection/rtp/rtc-track-event';
export { RTCStatsReport } from './connection/stats-report/rtc-stats-report';
export { RTCDtlsTransport } from './connection/transport/rtc-dtls-transport';
export { RTCIceTransport } from './connection/transport/rtc-ice-transport';

// Beyond the standard.
export { AudioSource } from './media/sources/audio/audio-source';
export { ToneSource } from './media/sources/audio/tone-source';
export { FrameSplitter } from './media/sources/encoded/frame-splitter';
export { EncodedSource } from './media/sources/encoded/encoded-source';
export { MediaClock } from './media/sources/media-clock';
export { nativeUsage } from './native/usage';
export { TestPatternSource } from './media/sources/video/test-pattern-source';
export { VideoSource } from './media/sources/video/video-source';

export type * from './types';
