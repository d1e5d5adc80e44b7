import type { NativeId, NativeConnection } from '../../native/binding';
import { MAX_CHANNELS, MAX_MESSAGE_BYTES } from '../../native/contract';
import type { FlushResult } from '../../native/events';
import type { ChannelSettings } from '../../native/settings';
import { present } from '../../platform/arguments';
import { domError } from '../../platform/errors';
import { fire } from '../../platform/events';
import { internal } from '../../platform/interface';
import { RTCError } from '../../platform/rtc-error';
import { queueTask } from '../../platform/tasks';
import type { SdpDocument } from '../../sdp/document';
import type { Section } from '../../sdp/model';
import type { Lifecycle } from '../base/lifecycle';
import type { Warnings } from '../base/warnings';
import type { NegotiationNeeded } from '../signaling/negotiation-needed';
import type { Transport } from '../transport/transport';
import type { Transports } from '../transport/transports';
import { Channel, channelFailure, type ChannelOwner } from './channel';
import { checkChannelOptions, type ChannelOptions } from './channel-init';
import { Flushes, flushFailure } from './flushes';
import { RTCDataChannelEvent } from './rtc-data-channel-event';
import { RTCSctpTransport, type SctpState } from './rtc-sctp-transport';
import { Snap } from './snap';

/** For a peer that names no limit (RFC 8841 section 6.1). */
const DEFAULT_MAX_MESSAGE_BYTES = 65536;

interface Sctp extends SctpState {
  api: RTCSctpTransport;
  mid: string;
  transport: Transport;
  /** Whether an answer has accepted it, and so the addon knows of it. */
  started: boolean;
}

export interface AssociationDeps {
  readonly native: NativeConnection;
  /** Where `datachannel` fires. */
  readonly target: EventTarget;
  readonly lifecycle: Lifecycle;
  readonly warnings: Warnings;
  readonly negotiationNeeded: NegotiationNeeded;
  readonly transports: Transports;
}

/** A connection's data channels, and the SCTP association that carries them. */
export class Association implements ChannelOwner {
  readonly channels = new Set<Channel>();
  readonly counters = { dataChannelsOpened: 0, dataChannelsClosed: 0 };
  readonly snap = new Snap();
  sctp: Sctp | undefined;

  readonly #deps: AssociationDeps;
  readonly #streams = new Map<number, Channel>();
  #flushes: Flushes | undefined;
  #nextSerial = 0;
  /** Whether the application has created a channel since data was last rejected. */
  #wanted = false;
  /** Set if the association closed while a pending offer was moving it. A rollback runs it. */
  #deferredClose: (() => void) | undefined;

  constructor(deps: AssociationDeps) {
    this.#deps = deps;
  }

  /** Whether the next offer has to add a section for data. */
  get needsSection(): boolean {
    return this.#wanted && !this.sctp;
  }

  get maxMessageSize(): number {
    return this.sctp?.maxMessageSize ?? 0;
  }

  createChannel(options: ChannelOptions): Channel {
    checkChannelOptions(options);
    const streamId = options.streamId ?? this.#freeStreamId();
    const maxChannels = this.sctp?.maxChannels ?? Infinity;
    if (this.channels.size >= MAX_CHANNELS || (streamId ?? 0) >= maxChannels) {
      const limit = Math.min(maxChannels, MAX_CHANNELS);
      throw domError('OperationError', `There is room for ${limit} channels, with ids below that`);
    }
    if (streamId !== undefined && this.#streams.has(streamId)) {
      throw domError('OperationError', `Another channel has the id ${streamId}`);
    }

    const channel = this.#add(present({ ...options, streamId }));
    if (this.sctp?.started) this.#open(channel);
    if (!this.#wanted) {
      this.#wanted = true;
      this.#deps.negotiationNeeded.update();
    }
    return channel;
  }

  forget(channel: Channel): void {
    const { streamId } = channel.options;
    this.channels.delete(channel);
    if (streamId !== undefined && this.#streams.get(streamId) === channel) {
      this.#streams.delete(streamId);
    }
  }

  async flush(): Promise<void> {
    this.#deps.lifecycle.checkOpen();
    const reading = [...this.channels].flatMap((channel) => channel.reliableBlobs ?? []);
    if (reading.length > 0) {
      const handedOver = await Promise.all(reading.map((blobs) => blobs.handedOver()));
      if (handedOver.includes(false) || this.#deps.lifecycle.closed) throw flushFailure('lost');
    }
    return (this.#flushes ??= new Flushes(this.#deps.native)).add();
  }

  flushed(ticket: number, result: FlushResult): void {
    this.#flushes?.settle(ticket, result);
  }

  /** The section that carries the channels. Any other for data is rejected. */
  sectionIn(document: SdpDocument): Section | undefined {
    const candidates = document.sections.filter(({ sctp, rejected }) => sctp && !rejected);
    return candidates.find(({ mid }) => mid === this.sctp?.mid) ?? candidates[0];
  }

  /** An offer or an answer has a section for data. */
  propose(mid: string, transport: Transport, remote: Section | undefined): void {
    const sctp = (this.sctp ??= this.#createSctp(mid, transport));
    if (!sctp.started) Object.assign(sctp, { mid, transport });
    if (!remote?.sctp) return;
    const { maxMessageSize = DEFAULT_MAX_MESSAGE_BYTES } = remote.sctp;
    sctp.maxMessageSize = Math.min(maxMessageSize || Infinity, MAX_MESSAGE_BYTES);
  }

  /** An answer has accepted the section. */
  start(local: Section, remote: Section, transport: Transport): void {
    if (this.sctp?.started && this.sctp.mid !== local.mid) this.reject();
    if (this.sctp?.started && this.sctp.transport !== transport) this.#leaveTransport(this.sctp);
    this.propose(local.mid, transport, remote);
    if (!this.sctp || this.sctp.started || !local.sctp || !remote.sctp) return;
    this.sctp.started = true;
    this.#deps.native.startSctp({
      transport: transport.id,
      localPort: local.sctp.port,
      remotePort: remote.sctp.port,
      ...this.snap.start(local, remote),
    });
    let lastStreamId: number | undefined;
    for (const channel of this.channels) {
      if (channel.state === 'closing') continue;
      if (channel.options.streamId === undefined) {
        lastStreamId = channel.options.streamId = this.#freeStreamId(lastStreamId);
      }
      this.#open(channel);
    }
  }

  /** An answer has no section for data, where the offer or an earlier answer had one. */
  reject(): void {
    const { sctp } = this;
    if (!sctp) return;
    if (sctp.started) this.#deps.native.stopSctp();
    this.snap.stop();
    this.sctp = this.#deferredClose = undefined;
    this.#wanted = false;
    const channels = [...this.channels];
    for (const channel of channels) this.forget(channel);
    const error = channelFailure('The section for data channels was rejected');
    queueTask(() => this.#announceClosed(sctp, channels, error));
  }

  rollback(): void {
    if (!this.sctp?.started) this.sctp = undefined;
    if (this.#deferredClose) queueTask(this.#deferredClose);
    this.#deferredClose = undefined;
  }

  close(): void {
    if ([...this.channels].some((channel) => channel.reliableBlobs)) {
      const message = 'closed while a Blob was being read; await flush() first';
      this.#deps.warnings.queueOnce('data-discarded', message);
    }
    for (const channel of this.channels) channel.closeSilently();
    if (this.sctp) this.sctp.state = 'closed';
  }

  connected(maxChannels: number): void {
    if (!this.sctp?.started) return;
    const changed = this.sctp.state !== 'connected';
    Object.assign(this.sctp, { state: 'connected', maxChannels });
    if (changed) fire(this.sctp.api, 'statechange');
  }

  closed(reason: string | undefined, sctpCauseCode: number | undefined): void {
    if (!this.sctp?.started) return;
    // Channels that move to a new transport outlive the old association, whose end may be
    // reported after the move or before it.
    const { mid, transport } = this.sctp;
    if (transport.dtlsState === 'new') return;
    if ((this.#deps.transports.get(mid) ?? transport) !== transport) {
      this.#deferredClose = () => this.closed(reason, sctpCauseCode);
      return;
    }
    const error =
      reason === undefined
        ? undefined
        : new RTCError({ errorDetail: 'sctp-failure', sctpCauseCode }, reason);
    this.#announceClosed(this.sctp, [...this.channels], error);
  }

  openedByPeer(nativeId: NativeId, settings: ChannelSettings): void {
    if (!this.sctp?.started) return;
    const channel = this.#add(settings);
    channel.attach(nativeId);
    channel.markOpen();
    this.#deps.target.dispatchEvent(
      new RTCDataChannelEvent('datachannel', { channel: channel.api }),
    );
  }

  #createSctp(mid: string, transport: Transport): Sctp {
    const state: Omit<Sctp, 'api'> = {
      mid,
      transport,
      started: false,
      state: 'connecting',
      maxMessageSize: MAX_MESSAGE_BYTES,
      maxChannels: null,
    };
    return Object.assign(state, { api: new RTCSctpTransport(internal, state) });
  }

  /** As in Chromium, open channels carry on over a new association. */
  #leaveTransport(sctp: Sctp): void {
    const discarded = new Set(this.#deps.native.stopSctp());
    this.snap.stop();
    this.#deferredClose = undefined;
    sctp.started = false;
    if (sctp.state === 'closed') sctp.state = 'connecting';
    for (const channel of this.channels) channel.detach(discarded);
  }

  #announceClosed(sctp: Sctp, channels: Channel[], error?: RTCError): void {
    if (sctp.state !== 'closed') {
      sctp.state = 'closed';
      if (!this.#deps.lifecycle.closed) fire(sctp.api, 'statechange');
    }
    for (const channel of channels) {
      if (this.#deps.lifecycle.closed) channel.closeSilently();
      else channel.announceClosed(error);
    }
  }

  #add(options: ChannelOptions): Channel {
    const channel = new Channel(this.#deps.native, this, options, this.#nextSerial++);
    this.channels.add(channel);
    if (options.streamId !== undefined) this.#streams.set(options.streamId, channel);
    return channel;
  }

  /** The DTLS client takes the even ids (RFC 8832 section 6). Undefined until the role is known. */
  #freeStreamId(from?: number): number | undefined {
    if (!this.sctp?.started) return undefined;
    let streamId = from ?? (this.sctp.transport.dtlsRole === 'client' ? 0 : 1);
    while (this.#streams.has(streamId)) streamId += 2;
    return streamId;
  }

  #open(channel: Channel): void {
    const { streamId = MAX_CHANNELS } = channel.options;
    this.#streams.set(streamId, channel);
    const fail = (reason: string) =>
      queueTask(() => channel.announceClosed(channelFailure(reason)));
    if (this.sctp?.state === 'closed') fail('The SCTP association has closed');
    else if (streamId >= MAX_CHANNELS) fail(`A channel's id must be below ${MAX_CHANNELS}`);
    else channel.open(streamId);
  }
}
