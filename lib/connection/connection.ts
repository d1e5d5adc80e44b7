import { isDeepStrictEqual } from 'node:util';
import { addon, subscribe, unsubscribe, type NativeListener } from '../native/addon';
import type { NativeConnection } from '../native/binding';
import type { ConnectionEvent } from '../native/events';
import { fire, fireWith } from '../platform/events';
import { internal } from '../platform/interface';
import { Lifecycle } from './base/lifecycle';
import { Warnings } from './base/warnings';
import {
  checkInitialConfiguration,
  updatedConfiguration,
  type Configuration,
} from './configuration/configuration';
import { Association } from './data/association';
import type { SenderBandwidthEstimationEvent } from './events';
import { CandidateReporter } from './ice/candidate-reporter';
import { isNegotiationNeeded } from './negotiation/changes';
import { DescriptionApplier } from './negotiation/description-applier';
import { DescriptionFactory } from './negotiation/description-factory';
import { IceRestart } from './negotiation/ice-restart';
import { Negotiator } from './negotiation/negotiator';
import { RemoteTracks } from './negotiation/remote-tracks';
import { RtpSession } from './rtp/rtp-session';
import { Transceivers } from './rtp/transceivers';
import { Descriptions } from './signaling/descriptions';
import { NegotiationNeeded } from './signaling/negotiation-needed';
import { OperationsChain } from './signaling/operations-chain';
import { StatsCollector } from './stats/collector';
import { ConnectionStates } from './transport/connection-states';
import { Transport } from './transport/transport';
import { Transports } from './transport/transports';

/** A change to one of these takes effect with an ICE restart. */
const GATHERING_KEYS = ['iceServers', 'iceTransportPolicy', 'network'] as const;

/**
 * Builds the parts behind an RTCPeerConnection, and routes the addon's events to them. No part sees
 * this object: each is handed the parts below it that it uses, and callbacks for those above it.
 */
export class Connection implements NativeListener<ConnectionEvent> {
  readonly native: NativeConnection;
  readonly lifecycle = new Lifecycle();
  readonly descriptions = new Descriptions(this.lifecycle);
  readonly operations = new OperationsChain(this.lifecycle, () =>
    this.negotiationNeeded.chainEmptied(),
  );
  readonly negotiationNeeded: NegotiationNeeded;
  readonly states: ConnectionStates;
  readonly association: Association;
  readonly transceivers: Transceivers;
  readonly stats: StatsCollector;
  readonly negotiator: Negotiator;

  readonly #target: EventTarget;
  readonly #warnings: Warnings;
  readonly #transports: Transports;
  readonly #remoteTracks: RemoteTracks;
  readonly #iceRestart = new IceRestart(this.descriptions);
  #configuration: Configuration;

  /** @param target The RTCPeerConnection, on which the parts fire their events. */
  constructor(target: EventTarget, initial: Configuration) {
    checkInitialConfiguration(initial);
    this.#target = target;
    this.#configuration = initial;
    const configuration = () => this.#configuration;
    const { udpPort, tcpPort, iceLite = false } = initial.network ?? {};
    const certificate = initial.certificates[0]?.[internal] ?? addon.takeCertificate();
    const native = new addon.Connection(certificate, udpPort, tcpPort);

    const { lifecycle, descriptions, operations } = this;
    const iceRestart = this.#iceRestart;
    const warnings = new Warnings(target, lifecycle);
    const negotiationNeeded: NegotiationNeeded = new NegotiationNeeded({
      target,
      operations,
      descriptions,
      isNeeded: () => isNegotiationNeeded(descriptions, transceivers, association, iceRestart),
    });

    const reporter = new CandidateReporter({ target, lifecycle, warnings, descriptions });
    const states: ConnectionStates = new ConnectionStates(target, lifecycle, () => transports.all);
    const transports = new Transports(
      configuration,
      (mid) => new Transport({ native, lifecycle, states, reporter }, mid),
    );

    const association = new Association({
      native,
      target,
      lifecycle,
      warnings,
      negotiationNeeded,
      transports,
    });
    const transceivers = new Transceivers({
      session: new RtpSession(native),
      lifecycle,
      warnings,
      operations,
      negotiationNeeded,
      isConnected: () => states.connection === 'connected',
      getStats: (selector) => this.stats.collect(selector),
    });

    const remoteTracks = new RemoteTracks(target, lifecycle);
    this.negotiator = new Negotiator({
      lifecycle,
      descriptions,
      transports,
      factory: new DescriptionFactory({
        transceivers,
        transports,
        association,
        descriptions,
        certificate,
        iceRestart,
        iceLite,
      }),
      applier: new DescriptionApplier({
        transceivers,
        transports,
        association,
        descriptions,
        remoteTracks,
        warnings,
      }),
      configuration,
      onApplied: (stateChanged) => this.#descriptionApplied(stateChanged),
    });
    this.stats = new StatsCollector({
      native,
      certificate,
      lifecycle,
      transports,
      transceivers,
      association,
    });

    this.native = native;
    this.negotiationNeeded = negotiationNeeded;
    this.states = states;
    this.association = association;
    this.transceivers = transceivers;
    this.#warnings = warnings;
    this.#transports = transports;
    this.#remoteTracks = remoteTracks;
    subscribe(native.id, this);
  }

  get configuration(): Configuration {
    return this.#configuration;
  }

  setConfiguration(given: Configuration): void {
    this.lifecycle.checkOpen();
    const old = this.#configuration;
    const next = updatedConfiguration(old, given, this.negotiator.hasSetLocalDescription);
    this.#configuration = next;
    if (GATHERING_KEYS.some((key) => !isDeepStrictEqual(old[key], next[key]))) {
      this.#iceRestart.outdate();
    }
  }

  restartIce(): void {
    this.#iceRestart.request();
    this.negotiationNeeded.update();
  }

  /** Fires nothing but the `ended` of remote tracks, and a warning if it discards messages. */
  close(): void {
    if (this.lifecycle.closed) return;
    this.lifecycle.close();
    this.states.close();
    // Before the parts, so that the peer is told of the close while the transports still exist.
    this.native.close();
    this.operations.close();
    for (const transceiver of this.transceivers.all) transceiver.stop();
    this.association.close();
    this.#transports.close();
  }

  handleEvent(event: ConnectionEvent): void {
    if (event.type === 'closed') return unsubscribe(this.native.id);
    if (event.type === 'stats') return this.stats.deliver(event.stats);
    if (event.type === 'flushed') return this.association.flushed(event.ticket, event.result);
    if (event.type === 'warning') return this.#warnings.fire(event.code, event.message);
    if (this.lifecycle.closed) return;
    switch (event.type) {
      case 'sctpconnected':
        return this.association.connected(event.maxChannels);
      case 'sctpclosed':
        return this.association.closed(event.error, event.causeCode);
      case 'datachannel':
        return this.association.openedByPeer(event.channel, event.settings);
      case 'senderbandwidthestimation': {
        const { txBytes, rxBytes, txPackets, rxPackets, durationMs, targetBitrate } = event;
        const fields = { txBytes, rxBytes, txPackets, rxPackets, durationMs, targetBitrate };
        return fireWith<SenderBandwidthEstimationEvent>(this.#target, event.type, fields);
      }
    }
  }

  #descriptionApplied(stateChanged: boolean): void {
    // The description may have added or removed transports.
    this.states.updateLater();
    if (this.descriptions.state === 'stable') this.negotiationNeeded.reset();
    if (stateChanged) fire(this.#target, 'signalingstatechange');
    this.#remoteTracks.fireEvents();
  }
}
