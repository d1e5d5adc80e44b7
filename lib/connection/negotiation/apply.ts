/** What setting a valid description does to transceivers, transports and data channels. */
import { commonCodecs, usableCodecs } from '../../codecs/selection';
import { carriesMedia } from '../../codecs/supported';
import type { Connection } from '../connection';
import { quote } from '../../platform/errors';
import { simulcastOf } from '../rtp/agreement';
import type { Transceiver } from '../rtp/transceiver';
import { answerDirection, receives, reverse } from '../../sdp/direction';
import type { SdpDocument } from '../../sdp/document';
import { isLive, isRtp, type Section } from '../../sdp/model';
import type { Exchange } from '../transport/transports';
import type { Authored } from './author';

function proposeData(connection: Connection, offer: SdpDocument, side: 'local' | 'remote'): void {
  const { association, transports } = connection;
  const section = association.sectionIn(offer);
  const transport = section && transports.get(section.mid);
  if (transport)
    association.propose(section.mid, transport, side === 'remote' ? section : undefined);
}

export function applyLocalOffer(
  connection: Connection,
  offer: Authored,
  addresses: string[],
): void {
  const { transceivers, transports } = connection;
  for (const [mid, transceiver] of offer.newcomers) transceiver.mid = mid;
  transports.applyLocalOffer(offer.document, addresses);
  for (const transceiver of transceivers.all) {
    transceiver.transport = transports.get(transceiver.mid) ?? transceiver.transport;
  }
  proposeData(connection, offer.document, 'local');
}

export function applyRemoteOffer(connection: Connection, offer: SdpDocument): void {
  const { transceivers, transports, remoteTracks } = connection;
  const owners = transceivers.byMid();
  // A track that was added before the offer came takes the first section that can carry it.
  const waiting = transceivers.all
    .filter(({ origin, mid, stopping }) => origin === 'addTrack' && mid === null && !stopping)
    .reverse();
  const spare = {
    audio: waiting.filter(({ kind }) => kind === 'audio'),
    video: waiting.filter(({ kind }) => kind === 'video'),
  };

  for (const section of offer.sections) {
    let transceiver = owners.get(section.mid);
    if (section.rejected || !isRtp(section)) {
      if (transceiver) reject(transceiver);
      continue;
    }
    const { kind, mid, direction, msid } = section;
    transceiver ??=
      (receives(direction) ? spare[kind].pop() : undefined) ??
      transceivers.create({
        kind,
        direction: 'recvonly',
        origin: 'remoteOffer',
        remoteTrackId: msid?.trackId,
      });
    const { sendRids, receiveRids } = simulcastOf(kind, section);
    if (transceiver.mid === null) transceiver.sender.adoptRids(receiveRids);
    transceiver.receiver.expectRids(sendRids);
    transceiver.mid = mid;
    if (!transceiver.stopping)
      remoteTracks.process(transceiver, reverse(direction), msid?.streamIds);
  }
  transports.applyRemoteOffer(offer);
  proposeData(connection, offer, 'remote');
}

function reject(transceiver: Transceiver): void {
  transceiver.connection.remoteTracks.process(transceiver, 'inactive');
  transceiver.stop();
}

function sharesCodec(offered: Section, answered: Section): boolean {
  if (!isRtp(offered)) return answered.sctp !== undefined;
  const { kind } = offered;
  return commonCodecs(usableCodecs(kind, answered), usableCodecs(kind, offered)).some(carriesMedia);
}

/** Makes a remote answer say no more than our offer allowed it to. */
export function narrowAnswer(offer: SdpDocument, answer: SdpDocument): void {
  for (const section of answer.sections) {
    const offered = offer.section(section.mid);
    if (!offered) continue;
    if (offered.rejected || !isLive(section) || !sharesCodec(offered, section)) {
      answer.reject(section);
    }
    section.direction = answerDirection(section.direction, offered.direction);
  }
}

function explainRejection(
  transceiver: Transceiver,
  { local, answer }: Exchange,
  stranded: boolean,
): void {
  const { connection, kind, mid, sender } = transceiver;
  const name = `The ${kind} section with mid ${quote(mid ?? '')}`;
  if (stranded || !connection.transports.get(mid)) {
    const problem = `${name} is not bundled, and the bundle policy allows it no transport`;
    return connection.warnOnce('not-bundled', problem);
  }
  const peer = connection.descriptions.remote?.section(mid);
  const theirs = [...new Set(peer?.codecs.filter(carriesMedia).map(({ name }) => name))];
  const ours = sender.track?.source.formats[0]?.name;
  const facts = [
    ours ? `the track is ${ours}` : [],
    theirs.length > 0 ? `the peer lists ${quote(theirs.join(', '))}` : [],
  ].flat();
  const verdict = answer === local ? 'has no codec in common' : 'was not accepted by the peer';
  connection.warnOnce('codec-mismatch', [`${name} ${verdict}`, ...facts].join('; '));
}

export function applyAnswer(connection: Connection, exchange: Exchange, addresses: string[]): void {
  const { transceivers, transports, remoteTracks, association } = connection;
  const owners = transceivers.byMid();
  const stranded = new Set(transports.stranded(exchange.answer));
  for (const section of stranded) exchange.answer.reject(section);
  for (const [mid, transceiver] of owners) {
    const section = exchange.answer.section(mid);
    if (!section?.rejected) continue;
    if (!transceiver.stopping) explainRejection(transceiver, exchange, stranded.has(section));
    reject(transceiver);
  }
  transports.applyAnswer(exchange, addresses);

  const data = association.sectionIn(exchange.answer);
  if (!data) association.reject();
  for (const answer of exchange.answer.sections) {
    const { mid } = answer;
    const local = exchange.local.section(mid);
    const remote = exchange.remote.section(mid);
    const transport = transports.get(mid);
    if (!local || !remote || !transport) continue;
    if (answer === data) association.start(local, remote, transport);

    const transceiver = owners.get(mid);
    if (!transceiver || transceiver.stopped) continue;
    transceiver.transport = transport;
    transceiver.applyAnswer({ local, remote, answer }, transport);
    const direction = transceiver.stopping ? 'inactive' : transceiver.currentDirection;
    remoteTracks.process(transceiver, direction, remote.msid?.streamIds);
  }
  // Last, since the I/O thread runs beside this one, and would drop what nothing is ready for.
  for (const transport of transports.all) transport.startDtls();
}

/** The final answer has been set. */
export function settle({ transceivers, descriptions, remoteTracks }: Connection): void {
  for (const transceiver of transceivers.all) {
    const section = descriptions.currentAnswer?.section(transceiver.mid);
    if (transceiver.stopping && (!section || section.rejected)) transceivers.remove(transceiver);
    else transceiver.markStable();
  }
  remoteTracks.forgetUnusedStreams();
}

export function rollBack(connection: Connection): void {
  const { transceivers, transports, association, remoteTracks } = connection;
  transports.rollback();
  association.rollback();
  for (const transceiver of transceivers.all) {
    const { mid, transport, firedDirection, streamIds } = transceiver.lastStable;
    Object.assign(transceiver, { mid, transport });
    transceiver.sender.forgetAdoptedRids();
    transceiver.receiver.expectRids(transceiver.agreement?.receiveRids ?? []);
    if (!transceiver.stopped) remoteTracks.process(transceiver, firedDirection, streamIds);
    if (mid === null && transceiver.origin === 'remoteOffer') transceivers.remove(transceiver);
  }
  remoteTracks.forgetUnusedStreams();
}
