/** The checks on a description before it is set (RFC 8829 section 5.8.3). They change no state. */
import { isDeepStrictEqual } from 'node:util';
import { MAX_ICE_CREDENTIAL_BYTES } from '../../native/contract';
import { domError, quote } from '../../platform/errors';
import type { SdpDocument } from '../../sdp/document';
import type { Group } from '../../sdp/groups';
import { isLive, isRtp, type Section } from '../../sdp/model';
import { MAX_TRANSCEIVERS } from '../rtp/transceivers';
import type { Descriptions, DescriptionType } from '../signaling/descriptions';
import type { Transports } from '../transport/transports';

function invalid(problem: string): DOMException {
  return domError('InvalidAccessError', problem);
}

function nameOf({ kind, mid }: Section): string {
  return `The ${quote(kind)} section with mid ${quote(mid)}`;
}

/** A section without a mid gets that of the earlier section at its index, or else a new one. */
function assignMids(sections: Section[], earlier: Section[]): void {
  const taken = new Set<string>();
  for (const { mid } of sections) {
    if (taken.has(mid)) throw invalid(`Two sections have the mid ${quote(mid)}`);
    if (mid !== '') taken.add(mid);
  }
  const used = new Set([...taken, ...earlier.map(({ mid }) => mid)]);
  let next = 0;
  for (const [index, section] of sections.entries()) {
    if (section.mid !== '') continue;
    const before = earlier[index];
    while (used.has(String(next))) next++;
    const inherits = before?.kind === section.kind && !taken.has(before.mid);
    section.mid = inherits ? before.mid : String(next++);
  }
}

function checkAnswer(answer: Section[], offer: Section[]): void {
  if (answer.length !== offer.length) {
    throw invalid(`The answer has ${answer.length} sections, but the offer has ${offer.length}`);
  }
  for (const [index, section] of answer.entries()) {
    const offered = offer[index];
    if (section.mid !== offered?.mid || section.kind !== offered.kind) {
      throw invalid(`${nameOf(section)} is not what the offer has in that place`);
    }
    if (isLive(section) && section.setup === 'actpass') {
      throw invalid(`${nameOf(section)} answers with a=setup:actpass, not active or passive`);
    }
  }
}

/** Sections keep their order and their mids. Only one that an answer rejected may be recycled. */
function checkSubsequentOffer(
  offer: Section[],
  earlier: Section[],
  answer: SdpDocument | undefined,
): void {
  for (const [index, before] of earlier.entries()) {
    const section = offer[index];
    const recyclable = answer?.section(before.mid)?.rejected;
    if (!section || (!recyclable && (section.mid !== before.mid || section.kind !== before.kind))) {
      throw invalid(`${nameOf(before)} is missing from its place in the new offer`);
    }
  }
}

function checkTransport(section: Section): void {
  const { ice, fingerprints, rtcpMux } = section;
  if (!ice) throw invalid(`${nameOf(section)} has no a=ice-ufrag and a=ice-pwd`);
  if (
    [ice.usernameFragment, ice.password].some(
      (text) => Buffer.byteLength(text) > MAX_ICE_CREDENTIAL_BYTES,
    )
  ) {
    throw invalid(
      `${nameOf(section)} has ICE credentials of over ${MAX_ICE_CREDENTIAL_BYTES} bytes`,
    );
  }
  if (fingerprints.length === 0) {
    throw invalid(`${nameOf(section)} has no a=fingerprint with a SHA hash, which DTLS needs`);
  }
  if (isRtp(section) && !rtcpMux) throw invalid(`${nameOf(section)} lacks a=rtcp-mux`);
}

function checkSamePeer(transports: Transports, group: Group): void {
  const known = transports.agreedFor(group)?.remoteFingerprints;
  const [section] = group;
  const isKnown = (given: unknown) => known?.some((other) => isDeepStrictEqual(given, other));
  if (known && !section.fingerprints.some(isKnown)) {
    throw invalid(`${nameOf(section)} has a new fingerprint, which needs a new connection`);
  }
}

/** Also gives a mid to each section that has none. */
export function checkRemote(
  type: DescriptionType,
  document: SdpDocument,
  descriptions: Descriptions,
  transports: Transports,
): void {
  const { sections } = document;
  if (sections.length > MAX_TRANSCEIVERS) {
    throw domError('OperationError', `A description may have at most ${MAX_TRANSCEIVERS} sections`);
  }
  const earlier = (type === 'offer' ? descriptions.remote : descriptions.local)?.sections ?? [];
  assignMids(sections, earlier);
  if (type === 'offer') checkSubsequentOffer(sections, earlier, descriptions.currentAnswer);
  else checkAnswer(sections, earlier);
  for (const group of document.groups) {
    group.forEach(checkTransport);
    checkSamePeer(transports, group);
  }
}

/**
 * The specification forbids any edit between creating a description and setting it. Like browsers,
 * we refuse only edits to what the connection cannot change: sections, credentials and SSRCs.
 */
export function checkUnmodified(created: SdpDocument, given: SdpDocument): void {
  const essence = ({ sections }: SdpDocument) =>
    sections.map((section) => {
      const { kind, mid, ice, fingerprints, streams } = section;
      const ssrcs = streams.map(({ ssrc }) => ssrc);
      return isLive(section) ? { kind, mid, ice, fingerprints, ssrcs } : { kind, mid };
    });
  if (isDeepStrictEqual(essence(created), essence(given))) return;
  throw domError(
    'InvalidModificationError',
    'The sections, ICE credentials, fingerprint or SSRCs differ from the last description created',
  );
}
