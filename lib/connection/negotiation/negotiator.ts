import { SdpDocument } from '../../sdp/document';
import type { Lifecycle } from '../base/lifecycle';
import type { Configuration } from '../configuration/configuration';
import { firstLocalAddresses, localAddresses } from '../ice/local-addresses';
import type { RTCIceCandidateInit } from '../ice/rtc-ice-candidate';
import type { Descriptions, DescriptionType, Side } from '../signaling/descriptions';
import type { RTCSdpType } from '../signaling/rtc-session-description';
import type { Transports } from '../transport/transports';
import { addRemoteCandidate } from './add-candidate';
import type { DescriptionApplier } from './description-applier';
import type { DescriptionFactory } from './description-factory';
import { narrowAnswer } from './narrow-answer';
import { checkRemote } from './validation';

export interface RTCOfferOptions {
  iceRestart?: boolean;
  offerToReceiveAudio?: boolean;
  offerToReceiveVideo?: boolean;
}

export interface NegotiatorDeps {
  readonly lifecycle: Lifecycle;
  readonly descriptions: Descriptions;
  readonly transports: Transports;
  readonly factory: DescriptionFactory;
  readonly applier: DescriptionApplier;
  configuration(): Configuration;
  /** A description has been set or rolled back, and its events are due. */
  onApplied(stateChanged: boolean): void;
}

/**
 * The offer/answer operations, as the operations chain runs them. Each waits for a task, makes
 * every check that can fail, and only then changes anything.
 */
export class Negotiator {
  hasSetLocalDescription = false;

  readonly #deps: NegotiatorDeps;

  constructor(deps: NegotiatorDeps) {
    this.#deps = deps;
  }

  async create(type: 'offer' | 'answer', iceRestart = false) {
    const { lifecycle, descriptions, factory } = this.#deps;
    descriptions.check('local', type);
    await lifecycle.nextTask();
    const { document } = type === 'offer' ? factory.offer(iceRestart) : factory.answer();
    return { type, sdp: document.text };
  }

  async setLocal(given: RTCSdpType | undefined, sdp: string): Promise<void> {
    const { lifecycle, descriptions, transports, factory, applier } = this.#deps;
    const type = given ?? (descriptions.allows('local', 'answer') ? 'answer' : 'offer');
    await lifecycle.nextTask();
    descriptions.check('local', type);
    if (type === 'rollback') return this.#rollback();

    const list = this.hasSetLocalDescription ? localAddresses : firstLocalAddresses;
    // The user's interfaceFilter runs here, where it may still throw or close the connection.
    const addresses = list(this.#deps.configuration().network ?? {});
    lifecycle.checkOpen();
    const created = factory.resolve(type, sdp);
    this.hasSetLocalDescription = true;
    this.#set('local', type, created.document, () => {
      if (type === 'offer') applier.applyLocalOffer(created, addresses);
      else this.#applyAnswer(created.document, addresses);
      transports.listCandidates(created.document);
    });
  }

  async setRemote(type: RTCSdpType, sdp: string): Promise<void> {
    const { lifecycle, descriptions, transports, factory, applier } = this.#deps;
    await lifecycle.nextTask();
    // Glare: the specification's implicit rollback.
    if (type === 'offer' && descriptions.state === 'have-local-offer') {
      this.#rollback();
      await lifecycle.nextTask();
    }
    descriptions.check('remote', type);
    if (type === 'rollback') return this.#rollback();

    const document = new SdpDocument(sdp, 'remote');
    checkRemote(type, document, descriptions, transports);
    const { local } = descriptions;
    if (type !== 'offer' && local) narrowAnswer(local, document);
    factory.forgetAnswer();
    this.#set('remote', type, document, () => {
      if (type === 'offer') applier.applyRemoteOffer(document);
      else this.#applyAnswer(document, []);
    });
  }

  addCandidate(init: Required<RTCIceCandidateInit>): Promise<void> {
    const { descriptions, transports, lifecycle } = this.#deps;
    return addRemoteCandidate(init, descriptions, transports, lifecycle);
  }

  #set(side: Side, type: DescriptionType, document: SdpDocument, apply: () => void): void {
    const { descriptions, factory, applier } = this.#deps;
    const before = descriptions.state;
    descriptions.set(side, type, document);
    factory.reserveMids(document);
    apply();
    if (type === 'answer') {
      applier.settle();
      factory.settle(document);
    }
    this.#deps.onApplied(descriptions.state !== before);
  }

  #applyAnswer(answer: SdpDocument, addresses: string[]): void {
    const { local, remote } = this.#deps.descriptions;
    if (local && remote) this.#deps.applier.applyAnswer({ local, remote, answer }, addresses);
  }

  #rollback(): void {
    const { descriptions, factory, applier } = this.#deps;
    descriptions.clearPending();
    factory.forgetAnswer();
    applier.rollback();
    this.#deps.onApplied(true);
  }
}
