import type { Track } from '../../media/tracks/track';
import type { NativeCertificate, NativeConnection, NativeId } from '../../native/binding';
import type { NativeStats } from '../../native/stats';
import { domError } from '../../platform/errors';
import { nextTask } from '../../platform/tasks';
import type { Lifecycle } from '../base/lifecycle';
import type { Association } from '../data/association';
import type { Receiver } from '../rtp/receiver';
import type { SendLayer } from '../rtp/send-layer';
import type { Sender } from '../rtp/sender';
import type { Transceiver } from '../rtp/transceiver';
import type { Transceivers } from '../rtp/transceivers';
import type { RTCStatsReport } from '../stats-report/rtc-stats-report';
import type { Transport } from '../transport/transport';
import type { Transports } from '../transport/transports';
import { ReportBuilder } from './report-builder';
import { addMediaSource, addReceiver, addSender } from './rtp-stats';
import { addTransport } from './transport-stats';

type Selector = Sender | Receiver;

/** What the addon's ids stood for when it was asked, since they may be gone when it answers. */
interface Subjects {
  transports: Map<NativeId, Transport>;
  senders: Map<NativeId | undefined, { transceiver: Transceiver; layer: SendLayer }>;
  receivers: Map<NativeId, { transceiver: Transceiver; rid?: string }>;
}

function addDataChannels(report: ReportBuilder, { channels, counters }: Association): void {
  report.add('peer-connection', 0, counters);
  for (const channel of channels) {
    const { label, protocol, streamId: dataChannelIdentifier } = channel.options;
    const members = { label, protocol, dataChannelIdentifier, state: channel.state };
    report.add('data-channel', channel.serial, { ...members, ...channel.counters });
  }
}

export interface StatsCollectorDeps {
  readonly native: NativeConnection;
  readonly certificate: NativeCertificate;
  readonly lifecycle: Lifecycle;
  readonly transports: Transports;
  readonly transceivers: Transceivers;
  readonly association: Association;
}

/** Joins the addon's counters with what only JavaScript knows, into a W3C report. */
export class StatsCollector {
  readonly #deps: StatsCollectorDeps;
  readonly #requests: ((stats: NativeStats) => void)[] = [];

  constructor(deps: StatsCollectorDeps) {
    this.#deps = deps;
  }

  selectorFor(track: Track): Selector {
    const [match, ...others] = this.#deps.transceivers.unstopped
      .flatMap(({ sender, receiver }) => [sender, receiver])
      .filter((candidate) => candidate.track === track);
    if (match && others.length === 0) return match;
    const count = match ? 'more than one' : 'no';
    throw domError('InvalidAccessError', `The track has ${count} sender or receiver here`);
  }

  async collect(selector?: Selector): Promise<RTCStatsReport> {
    const { transports, transceivers } = this.#deps;
    const subjects: Subjects = {
      transports: new Map(transports.all.map((transport) => [transport.id, transport])),
      senders: new Map(),
      receivers: new Map(),
    };
    for (const transceiver of transceivers.unstopped) {
      for (const layer of transceiver.sender.layers) {
        subjects.senders.set(layer.nativeId, { transceiver, layer });
      }
      for (const { nativeId, rid } of transceiver.receiver.layers) {
        subjects.receivers.set(nativeId, { transceiver, rid });
      }
    }
    return this.#build(await this.#measure(), subjects, selector);
  }

  deliver(stats: NativeStats): void {
    this.#requests.shift()?.(stats);
  }

  async #measure(): Promise<NativeStats> {
    if (this.#deps.lifecycle.closed) {
      await nextTask();
      return { timestamp: Date.now(), transports: [], senders: [], receivers: [] };
    }
    this.#deps.native.requestStats();
    return new Promise((resolve) => this.#requests.push(resolve));
  }

  #build(measured: NativeStats, subjects: Subjects, selector?: Selector): RTCStatsReport {
    const { association, certificate, transceivers } = this.#deps;
    const report = new ReportBuilder(measured.timestamp);
    const roots: string[] = [];
    const note = (subject: Selector, id: string | undefined) => {
      if (subject === selector && id) roots.push(id);
    };

    addDataChannels(report, association);
    for (const stats of measured.transports) {
      const transport = subjects.transports.get(stats.transport);
      if (transport?.started) addTransport(report, transport, stats, certificate.der);
    }
    for (const { sender } of transceivers.unstopped) addMediaSource(report, sender);
    for (const stats of measured.senders) {
      const subject = subjects.senders.get(stats.sender);
      if (!subject) continue;
      const { transceiver, layer } = subject;
      note(transceiver.sender, addSender(report, transceiver, layer, stats));
    }
    for (const stats of measured.receivers) {
      const subject = subjects.receivers.get(stats.receiver);
      if (!subject) continue;
      const { transceiver, rid } = subject;
      note(transceiver.receiver, addReceiver(report, transceiver, rid, stats));
    }
    return report.build(selector && roots);
  }
}
