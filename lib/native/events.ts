/** What the addon reports. */
import type { NativeId } from './binding';
import type { NativeEnum } from './contract';
import type { CandidateSettings, ChannelSettings } from './settings';
import type { NativeStats } from './stats';

/** They get each event with the id of what it is about, and run none of the user's code. */
export type EventReceivers = [
  event: (target: NativeId, event: NativeEvent | FailureEvent) => void,
  messages: (channel: NativeId, ...messages: (string | ArrayBuffer)[]) => void,
  sent: (channel: NativeId, bytes: number, messages: number) => void,
  readable: (...readers: NativeId[]) => void,
];

export type NativeEvent =
  | ConnectionEvent
  | TransportEvent
  | SenderEvent
  | ReceiverEvent
  | ChannelEvent
  | TrackEvent
  | ReaderEvent
  | PcmSourceEvent
  | PictureEncoderEvent;

export interface NativeCandidate extends CandidateSettings {
  relatedAddress?: string;
  relatedPort?: number;
  tcpType?: 'active' | 'passive';
  /** The server that gave it, and for a relay how we reach that server. */
  url?: string;
  relayProtocol?: NativeEnum<'protocol'>;
}

export type FlushResult = NativeEnum<'flushResult'>;

export type ConnectionEvent =
  | { type: 'warning'; code: string; message: string }
  | { type: 'stats'; stats: NativeStats }
  /** The last. */
  | { type: 'closed' }
  | { type: 'flushed'; ticket: number; result: FlushResult }
  | { type: 'sctpconnected'; maxChannels: number }
  /** Every channel has gone with it, without events of its own. `error` is absent if orderly. */
  | { type: 'sctpclosed'; error?: string; causeCode?: number }
  /** The peer opened a channel, which is open already. */
  | { type: 'datachannel'; channel: NativeId; settings: ChannelSettings }
  | {
      type: 'senderbandwidthestimation';
      txBytes: number;
      rxBytes: number;
      txPackets: number;
      rxPackets: number;
      durationMs: number;
      targetBitrate: number;
    };

/**
 * The addon had no memory for one of a connection's events, and has destroyed the connection. Only
 * `stats`, `flushed` and `closed` follow. addon.ts turns it into events of the parts that fail.
 */
export type FailureEvent = { type: 'failed'; transports: NativeId[] };

/** `usernameFragment` tells which ICE session an event of gathering belongs to. */
export type TransportEvent =
  | { type: 'candidate'; usernameFragment: string; candidate: NativeCandidate }
  | { type: 'gatheringcomplete'; usernameFragment: string }
  | {
      type: 'candidateerror';
      usernameFragment: string;
      url: string;
      address?: string;
      port?: number;
      errorCode: number;
      errorText: string;
    }
  /** A failure comes after a `warning` that gives its reason. */
  | { type: 'icestate'; state: NativeEnum<'iceState'> }
  /** Comes before the `icestate` that it causes. */
  | { type: 'selectedpair'; local: NativeCandidate; remote: NativeCandidate; controlling: boolean }
  | { type: 'dtlsstate'; state: Exclude<NativeEnum<'dtlsState'>, 'new' | 'connected' | 'failed'> }
  | { type: 'dtlsstate'; state: 'connected'; remoteCertificate: Buffer }
  /** Comes after a `warning` with the same reason. */
  | {
      type: 'dtlsstate';
      state: 'failed';
      reason: string;
      fingerprintMismatch: boolean;
      sentAlert?: number;
      receivedAlert?: number;
    };

export type SenderEvent =
  { type: 'pictureloss' } | { type: 'bandwidthestimation'; bitrate: number };

/** True at the first packet since the receiver became active or fell silent; false on a BYE. */
export type ReceiverEvent = { type: 'receiving'; receiving: boolean };

export type ChannelEvent =
  | { type: 'channelopen' }
  /** This much more has left the channel's queue. */
  | { type: 'sent'; bytes: number; messages: number }
  /** The peer began to close it. */
  | { type: 'channelclosing' }
  /** Its stream id is free again. */
  | { type: 'channelclose'; error?: string };

/** Only for a track that is written here; a received track passes these to its sender. */
export type TrackEvent =
  | { type: 'keyframerequest' }
  /** Over all the viewers that have an estimate. */
  | { type: 'targetbitrate'; minBitrate: number; medianBitrate: number; maxBitrate: number };

export type ReaderEvent = { type: 'readable' };

export type PcmSourceEvent = { type: 'reached' };

/** It tries again each second. */
export type PictureEncoderEvent = { type: 'encoderfailed'; width: number; height: number };
