/** What KvsMaster and KvsViewer have in common, as users see it. */
import type {
  MediaStream,
  MediaStreamTrack,
  RTCConfiguration,
  RTCPeerConnection,
  WarningEvent,
} from '../api';
import { defineEventTarget, TypedEventTarget, type EventHandler } from '../internal';
import type { KvsErrorEvent } from './errors';
import type { KvsChannelOptions, KvsSignalingClientOptions } from './options';
import { KvsSignalingClient } from './signaling-client';

export interface KvsParticipantOptions extends KvsChannelOptions {
  /** Sent on every connection, as one stream. They stay the caller's to stop. */
  tracks?: Iterable<MediaStreamTrack>;
  /** For every connection. Its `iceServers` are used beside the channel's. */
  configuration?: RTCConfiguration;
  /** How long a new connection may take to connect. The default is 30,000. */
  connectTimeoutMs?: number;
}

export interface KvsConnectionEvent extends Event {
  readonly connection: RTCPeerConnection;
  /** The viewer at the other end. Undefined for the master and for the storage session. */
  readonly clientId: string | undefined;
}

export type KvsCloseReason = 'closed' | 'left' | 'failed' | 'timeout' | 'replaced';

export interface KvsConnectionCloseEvent extends KvsConnectionEvent {
  readonly reason: KvsCloseReason;
}

export interface KvsTrackEvent extends KvsConnectionEvent {
  readonly track: MediaStreamTrack;
  readonly streams: readonly MediaStream[];
}

export interface KvsWarningEvent extends KvsConnectionEvent, WarningEvent {}

export interface KvsParticipantEventMap {
  /** A connection has been made, and has no description yet. */
  connection: KvsConnectionEvent;
  /** Follows each `connection`, once. */
  connectionclose: KvsConnectionCloseEvent;
  track: KvsTrackEvent;
  warning: KvsWarningEvent;
  error: KvsErrorEvent;
}

export abstract class KvsParticipant extends TypedEventTarget<KvsParticipantEventMap> {
  declare onconnection: EventHandler<this, KvsConnectionEvent>;
  declare onconnectionclose: EventHandler<this, KvsConnectionCloseEvent>;
  declare ontrack: EventHandler<this, KvsTrackEvent>;
  declare onwarning: EventHandler<this, KvsWarningEvent>;
  declare onerror: EventHandler<this, KvsErrorEvent>;

  readonly signaling: KvsSignalingClient;

  constructor(options: KvsSignalingClientOptions) {
    super();
    this.signaling = new KvsSignalingClient(options);
  }

  /** Closes the signalling client and every connection. */
  close(): void {
    this.signaling.close();
  }
}

defineEventTarget(KvsParticipant, ['connection', 'connectionclose', 'track', 'warning', 'error']);
