import { MEDIA_KINDS } from '../codecs/table';
import { toStreams, type MediaStream } from '../media/tracks/media-stream';
import { MediaStreamTrack } from '../media/tracks/media-stream-track';
import { nullable, requireArgument, toDictionary, toEnum, toInstance } from '../platform/arguments';
import { listenersChanged, TypedEventTarget, type EventHandler } from '../platform/event-target';
import { defineEventTarget } from '../platform/events';
import { internal } from '../platform/interface';
import { rejecting } from '../platform/tasks';
import { DIRECTIONS } from '../sdp/direction';
import { toConfiguration, type RTCConfiguration } from './configuration/configuration';
import {
  generateCertificate,
  type RTCCertificate,
  type RTCCertificateAlgorithm,
} from './configuration/rtc-certificate';
import { Connection } from './connection';
import { toChannelOptions, type RTCDataChannelInit } from './data/channel-init';
import type { RTCDataChannel } from './data/rtc-data-channel';
import type { RTCSctpTransport } from './data/rtc-sctp-transport';
import type { RTCPeerConnectionEventMap as Events } from './events';
import { toCandidateInit, type RTCIceCandidateInit } from './ice/rtc-ice-candidate';
import type { RTCOfferOptions } from './negotiation/negotiator';
import { toEncodings } from './rtp/encodings';
import type { RTCRtpTransceiverInit } from './rtp/parameters';
import type { RTCRtpReceiver } from './rtp/rtc-rtp-receiver';
import { RTCRtpSender } from './rtp/rtc-rtp-sender';
import type { RTCRtpTransceiver } from './rtp/rtc-rtp-transceiver';
import type { RTCSignalingState } from './signaling/descriptions';
import {
  toDescriptionInit,
  toSdpType,
  type RTCLocalSessionDescriptionInit,
  type RTCSessionDescription,
  type RTCSessionDescriptionInit,
} from './signaling/rtc-session-description';
import type { RTCStatsReport } from './stats-report/rtc-stats-report';
import type {
  RTCIceConnectionState,
  RTCIceGatheringState,
  RTCPeerConnectionState,
} from './transport/connection-states';

/** Keeps the process alive, as a socket does, until it is closed. */
export class RTCPeerConnection extends TypedEventTarget<Events> {
  declare onnegotiationneeded: EventHandler<this>;
  declare onicecandidate: EventHandler<this, Events['icecandidate']>;
  declare onicecandidateerror: EventHandler<this, Events['icecandidateerror']>;
  declare onsignalingstatechange: EventHandler<this>;
  declare oniceconnectionstatechange: EventHandler<this>;
  declare onicegatheringstatechange: EventHandler<this>;
  declare onconnectionstatechange: EventHandler<this>;
  declare ontrack: EventHandler<this, Events['track']>;
  declare ondatachannel: EventHandler<this, Events['datachannel']>;
  declare onsenderbandwidthestimation: EventHandler<this, Events['senderbandwidthestimation']>;
  declare onwarning: EventHandler<this, Events['warning']>;

  readonly #connection: Connection;

  constructor(configuration: RTCConfiguration = {}) {
    super();
    this.#connection = new Connection(this, toConfiguration(configuration));
  }

  static generateCertificate(algorithm: string | RTCCertificateAlgorithm): Promise<RTCCertificate> {
    return rejecting(() => {
      requireArgument(arguments.length, 'algorithm');
      return generateCertificate(algorithm);
    });
  }

  get localDescription(): RTCSessionDescription | null {
    return this.#connection.descriptions.latest('local')?.api ?? null;
  }

  get currentLocalDescription(): RTCSessionDescription | null {
    return this.#connection.descriptions.current.local?.api ?? null;
  }

  get pendingLocalDescription(): RTCSessionDescription | null {
    return this.#connection.descriptions.pending.local?.api ?? null;
  }

  get remoteDescription(): RTCSessionDescription | null {
    return this.#connection.descriptions.latest('remote')?.api ?? null;
  }

  get currentRemoteDescription(): RTCSessionDescription | null {
    return this.#connection.descriptions.current.remote?.api ?? null;
  }

  get pendingRemoteDescription(): RTCSessionDescription | null {
    return this.#connection.descriptions.pending.remote?.api ?? null;
  }

  get signalingState(): RTCSignalingState {
    return this.#connection.descriptions.state;
  }

  get iceGatheringState(): RTCIceGatheringState {
    return this.#connection.states.gathering;
  }

  get iceConnectionState(): RTCIceConnectionState {
    return this.#connection.states.ice;
  }

  get connectionState(): RTCPeerConnectionState {
    return this.#connection.states.connection;
  }

  get canTrickleIceCandidates(): boolean | null {
    return this.#connection.descriptions.remote?.description.trickle ?? null;
  }

  get sctp(): RTCSctpTransport | null {
    return this.#connection.association.sctp?.api ?? null;
  }

  getConfiguration(): RTCConfiguration {
    return toConfiguration(this.#connection.configuration);
  }

  setConfiguration(configuration: RTCConfiguration = {}): void {
    this.#connection.setConfiguration(toConfiguration(configuration));
  }

  createOffer(options: RTCOfferOptions = {}): Promise<Required<RTCSessionDescriptionInit>> {
    return rejecting(() => {
      const { operations, negotiator, transceivers } = this.#connection;
      const given = toDictionary(options, 'options');
      this.#connection.lifecycle.checkOpen();
      const legacy = { audio: given.offerToReceiveAudio, video: given.offerToReceiveVideo };
      for (const kind of MEDIA_KINDS) {
        if (legacy[kind] !== undefined) transceivers.offerToReceive(kind, Boolean(legacy[kind]));
      }
      const iceRestart = Boolean(given.iceRestart);
      return operations.chain(() => negotiator.create('offer', iceRestart));
    });
  }

  createAnswer(options: object = {}): Promise<Required<RTCSessionDescriptionInit>> {
    return rejecting(() => {
      const { operations, negotiator } = this.#connection;
      toDictionary(options, 'options');
      return operations.chain(() => negotiator.create('answer'));
    });
  }

  setLocalDescription(description: RTCLocalSessionDescriptionInit = {}): Promise<void> {
    return rejecting(() => {
      const { operations, negotiator } = this.#connection;
      const { type, sdp } = toDescriptionInit(description);
      return operations.chain(() => negotiator.setLocal(type, sdp));
    });
  }

  setRemoteDescription(description: RTCSessionDescriptionInit): Promise<void> {
    return rejecting(() => {
      const { operations, negotiator } = this.#connection;
      const init = toDescriptionInit(description);
      const type = toSdpType(init.type);
      return operations.chain(() => negotiator.setRemote(type, init.sdp));
    });
  }

  addIceCandidate(candidate: RTCIceCandidateInit | null = {}): Promise<void> {
    return rejecting(() => {
      const init = toCandidateInit(candidate);
      if (init.candidate !== '' && init.sdpMid === null && init.sdpMLineIndex === null) {
        throw new TypeError('A candidate that is not empty needs an sdpMid or an sdpMLineIndex');
      }
      const { operations, negotiator } = this.#connection;
      return operations.chain(() => negotiator.addCandidate(init));
    });
  }

  restartIce(): void {
    this.#connection.restartIce();
  }

  getSenders(): RTCRtpSender[] {
    return this.#connection.transceivers.unstopped.map(({ sender }) => sender.api);
  }

  getReceivers(): RTCRtpReceiver[] {
    return this.#connection.transceivers.unstopped.map(({ receiver }) => receiver.api);
  }

  getTransceivers(): RTCRtpTransceiver[] {
    return this.#connection.transceivers.all.map(({ api }) => api);
  }

  addTrack(track: MediaStreamTrack, ...streams: MediaStream[]): RTCRtpSender {
    const checkedTrack = toInstance(track, MediaStreamTrack, 'track')[internal];
    const checkedStreams = toStreams(streams);
    this.#connection.lifecycle.checkOpen();
    const sender = this.#connection.transceivers.addTrack(checkedTrack, checkedStreams);
    this.#connection.negotiationNeeded.update();
    return sender.api;
  }

  removeTrack(sender: RTCRtpSender): void {
    const checked = toInstance(sender, RTCRtpSender, 'sender')[internal];
    this.#connection.lifecycle.checkOpen();
    this.#connection.transceivers.removeTrack(checked);
  }

  addTransceiver(
    trackOrKind: MediaStreamTrack | string,
    init: RTCRtpTransceiverInit = {},
  ): RTCRtpTransceiver {
    const { direction = 'sendrecv', streams = [], sendEncodings = [] } = toDictionary(init, 'init');
    const track = trackOrKind instanceof MediaStreamTrack ? trackOrKind[internal] : undefined;
    const checked = {
      kind: track?.source.kind ?? toEnum(trackOrKind, MEDIA_KINDS, 'kind'),
      direction: toEnum(direction, DIRECTIONS, 'direction'),
      streams: toStreams(streams),
      encodings: toEncodings(sendEncodings, 'sendEncodings'),
    };
    const { transceivers, negotiationNeeded } = this.#connection;
    this.#connection.lifecycle.checkOpen();
    const transceiver = transceivers.create({ ...checked, track, origin: 'addTransceiver' });
    negotiationNeeded.update();
    return transceiver.api;
  }

  createDataChannel(label: string, options: RTCDataChannelInit = {}): RTCDataChannel {
    requireArgument(arguments.length, 'label');
    const checked = toChannelOptions(label, options);
    this.#connection.lifecycle.checkOpen();
    return this.#connection.association.createChannel(checked).api;
  }

  getStats(selector: MediaStreamTrack | null = null): Promise<RTCStatsReport> {
    return rejecting(() => {
      const { stats } = this.#connection;
      const track = nullable(selector, (value) => toInstance(value, MediaStreamTrack, 'selector'));
      return stats.collect(track ? stats.selectorFor(track[internal]) : undefined);
    });
  }

  /**
   * Resolves when the peer has acknowledged every reliable message that was sent before this call,
   * on any channel. Rejects if one of them is lost because a channel or the connection closed.
   */
  flush(): Promise<void> {
    return this.#connection.association.flush();
  }

  /** Returns at once, may be called again, and is safe inside any listener. */
  close(): void {
    this.#connection.close();
  }

  /** @internal */
  override [listenersChanged](type: string): void {
    if (type === 'senderbandwidthestimation') this.#connection.native.reportEstimates();
  }
}

defineEventTarget(RTCPeerConnection, [
  'negotiationneeded',
  'icecandidate',
  'icecandidateerror',
  'signalingstatechange',
  'iceconnectionstatechange',
  'icegatheringstatechange',
  'connectionstatechange',
  'track',
  'datachannel',
  'senderbandwidthestimation',
  'warning',
]);
