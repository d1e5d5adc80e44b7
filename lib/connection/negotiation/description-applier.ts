import { carriesMedia } from '../../codecs/supported';
import { quote } from '../../platform/errors';
import { receives, reverse } from '../../sdp/direction';
import type { SdpDocument } from '../../sdp/document';
import { isRtp } from '../../sdp/model';
import type { Warnings } from '../base/warnings';
import type { Association } from '../data/association';
import { simulcastOf } from '../rtp/negotiated-parameters';
import type { Transceiver } from '../rtp/transceiver';
import type { Transceivers } from '../rtp/transceivers';
import type { Descriptions, Side } from '../signaling/descriptions';
import type { OfferAnswer, Transports } from '../transport/transports';
import type { CreatedDescription } from './description-factory';
import type { RemoteTracks } from './remote-tracks';

export interface DescriptionApplierDeps {
  readonly descriptions: Descriptions;
  readonly transceivers: Transceivers;
  readonly transports: Transports;
  readonly association: Association;
  readonly remoteTracks: RemoteTracks;
  readonly warnings: Warnings;
}

/** What setting a valid description does to transceivers, transports and data channels. */
export class DescriptionApplier {
  readonly #deps: DescriptionApplierDeps;

  constructor(deps: DescriptionApplierDeps) {
    this.#deps = deps;
  }

  applyLocalOffer(offer: CreatedDescription, addresses: string[]): void {
    const { transceivers, transports } = this.#deps;
    for (const [mid, transceiver] of offer.newTransceivers) transceiver.mid = mid;
    transports.applyLocalOffer(offer.document, addresses);
    for (const transceiver of transceivers.all) {
      transceiver.transport = transports.get(transceiver.mid) ?? transceiver.transport;
    }
    this.#proposeData(offer.document, 'local');
  }

  applyRemoteOffer(offer: SdpDocument): void {
    const { transceivers, transports, remoteTracks } = this.#deps;
    const owners = transceivers.byMid();
    // A track that was added before the offer came takes the first section that can carry it.
    const waiting = transceivers.all
      .filter(({ origin, mid, stopping }) => origin === 'addTrack' && mid === null && !stopping)
      .reverse();
    const unassociated = {
      audio: waiting.filter(({ kind }) => kind === 'audio'),
      video: waiting.filter(({ kind }) => kind === 'video'),
    };

    for (const section of offer.sections) {
      let transceiver = owners.get(section.mid);
      if (section.rejected || !isRtp(section)) {
        if (transceiver) this.#reject(transceiver);
        continue;
      }
      const { kind, mid, direction, msid } = section;
      transceiver ??=
        (receives(direction) ? unassociated[kind].pop() : undefined) ??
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
    this.#proposeData(offer, 'remote');
  }

  applyAnswer(offerAnswer: OfferAnswer, addresses: string[]): void {
    const { transceivers, transports, remoteTracks, association } = this.#deps;
    const owners = transceivers.byMid();
    const unbundled = new Set(transports.unbundled(offerAnswer.answer));
    for (const section of unbundled) offerAnswer.answer.reject(section);
    for (const [mid, transceiver] of owners) {
      const section = offerAnswer.answer.section(mid);
      if (!section?.rejected) continue;
      if (!transceiver.stopping)
        this.#warnOfRejection(transceiver, offerAnswer, unbundled.has(section));
      this.#reject(transceiver);
    }
    transports.applyAnswer(offerAnswer, addresses);

    const data = association.sectionIn(offerAnswer.answer);
    if (!data) association.reject();
    for (const answer of offerAnswer.answer.sections) {
      const { mid } = answer;
      const local = offerAnswer.local.section(mid);
      const remote = offerAnswer.remote.section(mid);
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
    // Only now: the I/O thread runs in parallel, and drops packets that have no receiver yet.
    for (const transport of transports.all) transport.startDtls();
    transports.deliverCandidates(offerAnswer.remote);
  }

  /** The final answer has been set. */
  settle(): void {
    const { transceivers, descriptions, remoteTracks } = this.#deps;
    for (const transceiver of transceivers.all) {
      const section = descriptions.currentAnswer?.section(transceiver.mid);
      if (transceiver.stopping && (!section || section.rejected)) transceivers.remove(transceiver);
      else transceiver.markStable();
    }
    remoteTracks.forgetUnusedStreams(transceivers.all);
  }

  rollback(): void {
    const { transceivers, transports, association, remoteTracks, descriptions } = this.#deps;
    transports.rollback(descriptions.remote);
    association.rollback();
    for (const transceiver of transceivers.all) {
      const { mid, transport, firedDirection, streamIds } = transceiver.lastStable;
      Object.assign(transceiver, { mid, transport });
      transceiver.sender.forgetAdoptedRids();
      transceiver.receiver.expectRids(transceiver.negotiated?.receiveRids ?? []);
      if (!transceiver.stopped) remoteTracks.process(transceiver, firedDirection, streamIds);
      if (mid === null && transceiver.origin === 'remoteOffer') transceivers.remove(transceiver);
    }
    remoteTracks.forgetUnusedStreams(transceivers.all);
  }

  #proposeData(offer: SdpDocument, side: Side): void {
    const { association, transports } = this.#deps;
    const section = association.sectionIn(offer);
    const transport = section && transports.get(section.mid);
    if (transport)
      association.propose(section.mid, transport, side === 'remote' ? section : undefined);
  }

  #reject(transceiver: Transceiver): void {
    this.#deps.remoteTracks.process(transceiver, 'inactive');
    transceiver.stop();
  }

  #warnOfRejection(
    transceiver: Transceiver,
    { local, answer }: OfferAnswer,
    unbundled: boolean,
  ): void {
    const { descriptions, transports, warnings } = this.#deps;
    const { kind, mid, sender } = transceiver;
    const name = `The ${kind} section with mid ${quote(mid ?? '')}`;
    if (unbundled || !transports.get(mid)) {
      const problem = `${name} is not bundled, and the bundle policy allows it no transport`;
      return warnings.queueOnce('not-bundled', problem);
    }
    const peer = descriptions.remote?.section(mid);
    const theirs = [...new Set(peer?.codecs.filter(carriesMedia).map(({ name }) => name))];
    const ours = sender.track?.source.formats[0]?.name;
    const facts = [
      ours ? `the track is ${ours}` : [],
      theirs.length > 0 ? `the peer lists ${quote(theirs.join(', '))}` : [],
    ].flat();
    const verdict = answer === local ? 'has no codec in common' : 'was not accepted by the peer';
    warnings.queueOnce('codec-mismatch', [`${name} ${verdict}`, ...facts].join('; '));
  }
}
