import type { Connection } from '../connection';
import { firstLocalAddresses, localAddresses } from '../ice/local-addresses';
import { fire } from '../../platform/events';
import { SdpDocument } from '../../sdp/document';
import {
  applyAnswer,
  applyLocalOffer,
  applyRemoteOffer,
  narrowAnswer,
  rollBack,
  settle,
} from './apply';
import { Author } from './author';
import type { DescriptionType, Side } from '../signaling/descriptions';
import type { RTCSdpType } from '../signaling/rtc-session-description';
import { checkRemote } from './validation';

export interface RTCOfferOptions {
  iceRestart?: boolean;
  offerToReceiveAudio?: boolean;
  offerToReceiveVideo?: boolean;
}

/**
 * The offer/answer operations, as the operations chain runs them. Each waits for a task, makes
 * every check that can fail, and only then changes anything.
 */
export class Negotiator {
  readonly #connection: Connection;
  readonly #author: Author;
  hasSetLocalDescription = false;

  constructor(connection: Connection) {
    this.#connection = connection;
    this.#author = new Author(connection);
  }

  async create(type: 'offer' | 'answer', iceRestart = false) {
    this.#connection.descriptions.check('local', type);
    await this.#connection.nextStep();
    const { document } = type === 'offer' ? this.#author.offer(iceRestart) : this.#author.answer();
    return { type, sdp: document.text };
  }

  async setLocal(given: RTCSdpType | undefined, sdp: string): Promise<void> {
    const connection = this.#connection;
    const { descriptions, transports } = connection;
    const type = given ?? (descriptions.allows('local', 'answer') ? 'answer' : 'offer');
    await connection.nextStep();
    descriptions.check('local', type);
    if (type === 'rollback') return this.#rollBack();

    const list = this.hasSetLocalDescription ? localAddresses : firstLocalAddresses;
    // The user's filter runs here, where it may still throw or close the connection.
    const addresses = list(connection.configuration.network ?? {});
    connection.checkOpen();
    const authored = this.#author.resolve(type, sdp);
    this.hasSetLocalDescription = true;
    this.#set('local', type, authored.document, () => {
      if (type === 'offer') applyLocalOffer(connection, authored, addresses);
      else this.#applyAnswer(authored.document, addresses);
      transports.listCandidates(authored.document);
    });
  }

  async setRemote(type: RTCSdpType, sdp: string): Promise<void> {
    const connection = this.#connection;
    const { descriptions } = connection;
    await connection.nextStep();
    if (type === 'offer' && descriptions.state === 'have-local-offer') {
      this.#rollBack();
      await connection.nextStep();
    }
    descriptions.check('remote', type);
    if (type === 'rollback') return this.#rollBack();

    const document = new SdpDocument(sdp, 'remote');
    checkRemote(connection, type, document);
    const { local } = descriptions;
    if (type !== 'offer' && local) narrowAnswer(local, document);
    this.#author.forgetAnswer();
    this.#set('remote', type, document, () => {
      if (type === 'offer') applyRemoteOffer(connection, document);
      else this.#applyAnswer(document, []);
    });
  }

  #set(side: Side, type: DescriptionType, document: SdpDocument, apply: () => void): void {
    const { descriptions, restart } = this.#connection;
    const before = descriptions.state;
    descriptions.set(side, type, document);
    this.#author.reserveMids(document);
    apply();
    if (type === 'answer') {
      settle(this.#connection);
      restart.settle();
      this.#author.settle(document);
    }
    this.#announce(descriptions.state !== before);
  }

  #applyAnswer(answer: SdpDocument, addresses: string[]): void {
    const { descriptions, transports } = this.#connection;
    const { local, remote } = descriptions;
    if (!local || !remote) return;
    applyAnswer(this.#connection, { local, remote, answer }, addresses);
    transports.deliverCandidates(remote);
  }

  #rollBack(): void {
    this.#connection.descriptions.clearPending();
    this.#author.forgetAnswer();
    rollBack(this.#connection);
    this.#announce(true);
  }

  #announce(stateChanged: boolean): void {
    const { descriptions, negotiationNeeded, states, remoteTracks, api } = this.#connection;
    // Transports may have come and gone.
    states.updateLater();
    if (descriptions.state === 'stable') negotiationNeeded.reset();
    if (stateChanged) fire(api, 'signalingstatechange');
    remoteTracks.fireEvents();
  }
}
