import { randomInt } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Association } from './data/association';
import { addon, subscribe, unsubscribe, type NativeListener } from '../native/addon';
import type { NativeCertificate, NativeConnection } from '../native/binding';
import type { ConnectionEvent } from '../native/events';
import { Descriptions } from './signaling/descriptions';
import { IceRestart } from './negotiation/ice-restart';
import { NegotiationNeeded } from './negotiation/negotiation-needed';
import { Negotiator } from './negotiation/negotiator';
import { RemoteTracks } from './negotiation/remote-tracks';
import { MAX_UINT32 } from '../platform/arguments';
import { domError } from '../platform/errors';
import { fireWith } from '../platform/events';
import { internal } from '../platform/interface';
import { queueTask } from '../platform/tasks';
import type { WarningEvent } from '../platform/warning-event';
import { randomBytes } from '../platform/random';
import { Transceivers } from './rtp/transceivers';
import { StatsCollector } from './stats/collector';
import { Transports } from './transport/transports';
import {
  checkInitialConfiguration,
  updatedConfiguration,
  type Configuration,
} from './configuration/configuration';
import type { SenderBandwidthEstimationEvent } from './events';
import { OperationsChain } from './signaling/operations-chain';
import { ConnectionStates } from './transport/connection-states';

/** RFC 7022 section 4.2. */
const CNAME_BYTES = 12;
const MAX_REMEMBERED_WARNINGS = 256;

/** The parts behind an RTCPeerConnection, and what they share. */
export class Connection implements NativeListener<ConnectionEvent> {
  readonly native: NativeConnection;
  readonly certificate: NativeCertificate;
  readonly cname = randomBytes(CNAME_BYTES).toString('base64');
  /** The time on the addon's clock from which the timestamps of received frames count. */
  readonly origin = addon.now();

  readonly operations = new OperationsChain(this);
  readonly descriptions = new Descriptions();
  readonly negotiator = new Negotiator(this);
  readonly negotiationNeeded = new NegotiationNeeded(this);
  readonly restart = new IceRestart(this.descriptions);
  readonly remoteTracks = new RemoteTracks(this);
  readonly transceivers = new Transceivers(this);
  readonly transports = new Transports(this);
  readonly association = new Association(this);
  readonly states = new ConnectionStates(this);
  readonly stats = new StatsCollector(this);

  readonly #warnings = new Set<string>();
  #lastSsrc = randomInt(MAX_UINT32);

  constructor(
    readonly api: EventTarget,
    public configuration: Configuration,
  ) {
    checkInitialConfiguration(configuration);
    this.certificate = configuration.certificates[0]?.[internal] ?? addon.takeCertificate();
    const { udpPort, tcpPort } = configuration.network ?? {};
    this.native = new addon.Connection(this.certificate, udpPort, tcpPort);
    subscribe(this.native.id, this);
  }

  get closed(): boolean {
    return this.descriptions.state === 'closed';
  }

  checkOpen(): void {
    if (this.closed) throw domError('InvalidStateError', 'The connection is closed');
  }

  /** Resolves in a later task, or never if the connection has been closed by then. */
  nextStep(): Promise<void> {
    return new Promise((resolve) => queueTask(() => this.closed || resolve()));
  }

  /** Counts up from a random start, so that no two senders can draw the same. It skips 0. */
  allocateSsrc(): number {
    return (this.#lastSsrc = (this.#lastSsrc % MAX_UINT32) + 1);
  }

  setConfiguration(given: Configuration): void {
    this.checkOpen();
    const old = this.configuration;
    const next = updatedConfiguration(old, given, this.negotiator.hasSetLocalDescription);
    this.configuration = next;
    const gatheringKeys = ['iceServers', 'iceTransportPolicy', 'network'] as const;
    if (gatheringKeys.some((key) => !isDeepStrictEqual(old[key], next[key])))
      this.restart.outdate();
  }

  /** Fires `warning` in a later task, unless it would repeat an earlier one. */
  warnOnce(code: string, message: string): void {
    if (this.#warnings.has(message)) return;
    if (this.#warnings.size >= MAX_REMEMBERED_WARNINGS) this.#warnings.clear();
    this.#warnings.add(message);
    queueTask(() => this.handleEvent({ type: 'warning', code, message }));
  }

  /** Fires nothing but the `ended` of remote tracks, and a warning if it discards messages. */
  close(): void {
    if (this.closed) return;
    this.descriptions.state = 'closed';
    this.states.close();
    // First, so that the peer hears the goodbyes of transports that are still whole.
    this.native.close();
    this.operations.close();
    for (const transceiver of this.transceivers.all) transceiver.stop();
    this.association.close();
    this.transports.close();
  }

  handleEvent(event: ConnectionEvent): void {
    if (event.type === 'closed') return unsubscribe(this.native.id);
    if (event.type === 'stats') return this.stats.deliver(event.stats);
    if (event.type === 'flushed') return this.association.flushed(event.ticket, event.result);
    if (this.closed && !(event.type === 'warning' && event.code === 'data-discarded')) return;
    switch (event.type) {
      case 'warning':
        return fireWith<WarningEvent>(this.api, event.type, {
          code: event.code,
          message: event.message,
        });
      case 'sctpconnected':
        return this.association.connected(event.maxChannels);
      case 'sctpclosed':
        return this.association.closed(event.error, event.causeCode);
      case 'datachannel':
        return this.association.openedByPeer(event.channel, event.settings);
      case 'senderbandwidthestimation': {
        const { txBytes, rxBytes, txPackets, rxPackets, durationMs, targetBitrate } = event;
        const fields = { txBytes, rxBytes, txPackets, rxPackets, durationMs, targetBitrate };
        return fireWith<SenderBandwidthEstimationEvent>(this.api, event.type, fields);
      }
    }
  }
}
