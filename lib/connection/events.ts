import type { WarningEvent } from '../platform/warning-event';
import type { RTCDataChannelEvent } from './data/rtc-data-channel-event';
import type { RTCPeerConnectionIceErrorEvent } from './ice/rtc-peer-connection-ice-error-event';
import type { RTCPeerConnectionIceEvent } from './ice/rtc-peer-connection-ice-event';
import type { RTCTrackEvent } from './rtp/rtc-track-event';

/** What TWCC feedback reports for one interval, and the target bitrate that results. */
export interface SenderBandwidthEstimationEvent extends Event {
  /** What was sent. */
  readonly txBytes: number;
  readonly txPackets: number;
  /** How much of it the peer reports as received. */
  readonly rxBytes: number;
  readonly rxPackets: number;
  readonly durationMs: number;
  /** Bits per second. */
  readonly targetBitrate: number;
}

export interface RTCPeerConnectionEventMap {
  negotiationneeded: Event;
  icecandidate: RTCPeerConnectionIceEvent;
  icecandidateerror: RTCPeerConnectionIceErrorEvent;
  signalingstatechange: Event;
  iceconnectionstatechange: Event;
  icegatheringstatechange: Event;
  connectionstatechange: Event;
  track: RTCTrackEvent;
  datachannel: RTCDataChannelEvent;
  senderbandwidthestimation: SenderBandwidthEstimationEvent;
  warning: WarningEvent;
}
