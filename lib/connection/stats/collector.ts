import type { Connection } from '../connection';
import type { Association } from '../data/association';
import type { Track } from '../../media/tracks/track';
import type { NativeId } from '../../native/binding';
import type { NativeStats } from '../../native/stats';
import { domError } from '../../platform/errors';
import { nextTask } from '../../platform/tasks';
import type { Receiver } from '../rtp/receiver';
import type { SendLayer } from '../rtp/send-layer';
import type { Sender } from '../rtp/sender';
import type { Transport } from '../transport/transport';
import { ReportBuilder } from './report-builder';
import type { RTCStatsReport } from '../stats-report/rtc-stats-report';
import { addMediaSource, addReceiver, addSender } from './rtp-stats';
import { addTransport } from './transport-stats';

type Selector = Sender | Receiver;

/** What the addon's ids stood for when it was asked, since they may be gone when it answers. */
interface Subjects {
  transports: Map<NativeId, Transport>;
  senders: Map<NativeId | undefined, SendLayer>;
  receivers: Map<NativeId, { receiver: Receiver; rid?: string }>;
}

function addDataChannels(report: ReportBuilder, { channels, counters }: Association): void {
  report.add('peer-connection', 0, counters);
  for (const channel of channels) {
    const { label, protocol, streamId: dataChannelIdentifier } = channel.options;
    const members = { label, protocol, dataChannelIdentifier, state: channel.state };
    report.add('data-channel', channel.serial, { ...members, ...channel.counters });
  }
}

/** Joins the addon's counters with what only JavaScript knows, into a W3C report. */
export class StatsCollector {
  readonly #connection: Connection;
  readonly #requests: ((stats: NativeStats) => void)[] = [];

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  selectorFor(track: Track): Selector {
    const [match, ...others] = this.#connection.transceivers.unstopped
      .flatMap(({ sender, receiver }) => [sender, receiver])
      .filter((candidate) => candidate.track === track);
    if (match && others.length === 0) return match;
    const count = match ? 'more than one' : 'no';
    throw domError('InvalidAccessError', `The track has ${count} sender or receiver here`);
  }

  async collect(selector?: Selector): Promise<RTCStatsReport> {
    const { transports, transceivers } = this.#connection;
    const { unstopped } = transceivers;
    const subjects: Subjects = {
      transports: new Map(transports.all.map((transport) => [transport.id, transport])),
      senders: new Map(
        unstopped.flatMap(({ sender }) => sender.layers).map((layer) => [layer.nativeId, layer]),
      ),
      receivers: new Map(
        unstopped.flatMap(({ receiver }) =>
          receiver.layers.map(({ nativeId, rid }) => [nativeId, { receiver, rid }]),
        ),
      ),
    };
    return this.#build(await this.#measure(), subjects, selector);
  }

  deliver(stats: NativeStats): void {
    this.#requests.shift()?.(stats);
  }

  async #measure(): Promise<NativeStats> {
    if (this.#connection.closed) {
      await nextTask();
      return { timestamp: Date.now(), transports: [], senders: [], receivers: [] };
    }
    this.#connection.native.requestStats();
    return new Promise((resolve) => this.#requests.push(resolve));
  }

  #build(measured: NativeStats, subjects: Subjects, selector?: Selector): RTCStatsReport {
    const { association, certificate, transceivers } = this.#connection;
    const report = new ReportBuilder(measured.timestamp);
    const roots: string[] = [];
    const note = (subject: Selector, id: string | undefined) => {
      if (subject === selector && id) roots.push(id);
    };

    addDataChannels(report, association);
    for (const stats of measured.transports) {
      const transport = subjects.transports.get(stats.transport);
      if (transport?.session) addTransport(report, transport, stats, certificate.der);
    }
    for (const { sender } of transceivers.unstopped) addMediaSource(report, sender);
    for (const stats of measured.senders) {
      const layer = subjects.senders.get(stats.sender);
      if (layer) note(layer.sender, addSender(report, layer, stats));
    }
    for (const stats of measured.receivers) {
      const layer = subjects.receivers.get(stats.receiver);
      if (layer) note(layer.receiver, addReceiver(report, layer.receiver, layer.rid, stats));
    }
    return report.build(selector && roots);
  }
}
