import type { Connection } from '../connection';
import { domError } from '../../platform/errors';
import { randomBytes } from '../../platform/random';
import type { Transceiver } from '../rtp/transceiver';
import { SdpDocument } from '../../sdp/document';
import { isLive } from '../../sdp/model';
import { writeBody, writeHead } from '../../sdp/write';
import { draftAnswer } from './answer';
import type { DescriptionType } from '../signaling/descriptions';
import { mergeNumbers } from './numbering';
import { draftOffer } from './offer';
import type { Draft } from './sections';
import { checkUnmodified } from './validation';

export interface Authored {
  document: SdpDocument;
  /** The transceivers that get a mid when it is set. */
  newcomers: Map<string, Transceiver>;
}

/** Writes local descriptions, and remembers the last offer and answer so as to know them again. */
export class Author {
  readonly #connection: Connection;
  /** Below 2^63 (RFC 8829 section 5.2.1). */
  readonly #sessionId = String(randomBytes(8).readBigUInt64BE() >> 2n);
  #version = 0;
  #lastBody = '';
  #firstMid = 0;
  #settled = mergeNumbers([]);
  #last: { offer?: Authored; answer?: Authored } = {};

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  offer(iceRestart: boolean): Authored {
    const { restart } = this.#connection;
    const draft = draftOffer(this.#connection, {
      firstMid: this.#firstMid,
      settled: this.#settled,
      restarts: (usernameFragment) => iceRestart || restart.replaces(usernameFragment),
    });
    return (this.#last.offer = { document: this.#write(draft), newcomers: draft.newcomers });
  }

  answer(): Authored {
    const { remote } = this.#connection.descriptions;
    if (!remote) throw domError('InvalidStateError', 'There is no offer to answer');
    const document = this.#write(draftAnswer(this.#connection, remote));
    return (this.#last.answer = { document, newcomers: new Map() });
  }

  /** What `setLocalDescription` is to set, given the user's text or none. */
  resolve(type: DescriptionType, sdp: string): Authored {
    if (sdp === '') return type === 'offer' ? this.offer(false) : this.answer();
    const last = type === 'offer' ? this.#last.offer : this.#last.answer;
    if (!last) {
      const method = type === 'offer' ? 'createOffer' : 'createAnswer';
      throw domError('InvalidModificationError', `The ${type} did not come from ${method}()`);
    }
    if (sdp === last.document.text) return last;
    const document = new SdpDocument(sdp, 'local');
    checkUnmodified(last.document, document);
    return { document, newcomers: last.newcomers };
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

  /** Firefox holds a peer to its numbers even when the sections that had them are gone. */
  settle(answer: SdpDocument): void {
    this.#settled = mergeNumbers([this.#settled, ...answer.sections.filter(isLive)]);
    this.#last = {};
  }

  #write({ sections, bundles }: Draft): SdpDocument {
    const { configuration, transports } = this.#connection;
    const iceLite = configuration.network?.iceLite ?? false;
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
