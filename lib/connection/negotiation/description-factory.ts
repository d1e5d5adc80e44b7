import { domError } from '../../platform/errors';
import { randomBytes } from '../../platform/random';
import { SdpDocument } from '../../sdp/document';
import { isLive } from '../../sdp/model';
import { writeBody, writeHead } from '../../sdp/write';
import type { Transceiver } from '../rtp/transceiver';
import type { Descriptions, DescriptionType } from '../signaling/descriptions';
import { draftAnswer } from './answer';
import type { IceRestart } from './ice-restart';
import { mergeNumbers } from './numbering';
import { draftOffer } from './offer';
import type { Draft, DraftSources } from './sections';
import { checkUnmodified } from './validation';

export interface CreatedDescription {
  document: SdpDocument;
  /** The transceivers that get a mid when it is set. */
  newTransceivers: Map<string, Transceiver>;
}

export interface DescriptionFactoryDeps extends DraftSources {
  readonly descriptions: Descriptions;
  readonly iceRestart: IceRestart;
  readonly iceLite: boolean;
}

/** Creates offers and answers, and keeps the last of each to check what is then set against it. */
export class DescriptionFactory {
  readonly #deps: DescriptionFactoryDeps;
  /** Below 2^63 (RFC 8829 section 5.2.1). */
  readonly #sessionId = String(randomBytes(8).readBigUInt64BE() >> 2n);
  #version = 0;
  #lastBody = '';
  #firstMid = 0;
  #settled = mergeNumbers([]);
  #last: { offer?: CreatedDescription; answer?: CreatedDescription } = {};

  constructor(deps: DescriptionFactoryDeps) {
    this.#deps = deps;
  }

  offer(restartIce: boolean): CreatedDescription {
    const { descriptions, iceRestart } = this.#deps;
    const draft = draftOffer(this.#deps, descriptions, {
      firstMid: this.#firstMid,
      settled: this.#settled,
      restarts: (usernameFragment) => restartIce || iceRestart.replaces(usernameFragment),
    });
    return (this.#last.offer = {
      document: this.#write(draft),
      newTransceivers: draft.newTransceivers,
    });
  }

  answer(): CreatedDescription {
    const { remote } = this.#deps.descriptions;
    if (!remote) throw domError('InvalidStateError', 'There is no offer to answer');
    const document = this.#write(draftAnswer(this.#deps, remote));
    return (this.#last.answer = { document, newTransceivers: new Map() });
  }

  /** What `setLocalDescription` is to set, given the user's text or none. */
  resolve(type: DescriptionType, sdp: string): CreatedDescription {
    if (sdp === '') return type === 'offer' ? this.offer(false) : this.answer();
    const last = type === 'offer' ? this.#last.offer : this.#last.answer;
    if (!last) {
      const method = type === 'offer' ? 'createOffer' : 'createAnswer';
      throw domError('InvalidModificationError', `The ${type} did not come from ${method}()`);
    }
    if (sdp === last.document.text) return last;
    const document = new SdpDocument(sdp, 'local');
    checkUnmodified(last.document, document);
    return { document, newTransceivers: last.newTransceivers };
  }

  /** A mid is never used for a second section. */
  reserveMids({ sections }: SdpDocument): void {
    for (const { mid } of sections) {
      if (/^\d{1,9}$/.test(mid)) this.#firstMid = Math.max(this.#firstMid, Number(mid) + 1);
    }
  }

  forgetAnswer(): void {
    this.#last.answer = undefined;
  }

  /** The final answer has been set. */
  settle(answer: SdpDocument): void {
    this.#deps.iceRestart.settle();
    // Firefox expects payload types and extension ids to keep their meaning when a section goes.
    this.#settled = mergeNumbers([this.#settled, ...answer.sections.filter(isLive)]);
    this.#last = {};
  }

  #write({ sections, bundles }: Draft): SdpDocument {
    const { iceLite, transports } = this.#deps;
    const body = writeBody({ iceLite, trickle: true, bundles, sections });
    // The version goes up only when something has changed (RFC 3264 section 8).
    if (body !== this.#lastBody) this.#version++;
    this.#lastBody = body;
    const head = writeHead({ sessionId: this.#sessionId, sessionVersion: String(this.#version) });
    const document = new SdpDocument(head + body, 'local');
    transports.listCandidates(document);
    return document;
  }
}
