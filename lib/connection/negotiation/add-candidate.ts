/** `addIceCandidate`, as the operations chain runs it. */
import { domError, quote } from '../../platform/errors';
import { candidateAttribute, parseCandidate } from '../../sdp/candidate';
import type { SdpDocument } from '../../sdp/document';
import type { Section } from '../../sdp/model';
import type { Lifecycle } from '../base/lifecycle';
import type { RTCIceCandidateInit } from '../ice/rtc-ice-candidate';
import type { Descriptions } from '../signaling/descriptions';
import type { Transports } from '../transport/transports';

type Init = Required<RTCIceCandidateInit>;

function refuse(problem: string): DOMException {
  return domError('OperationError', problem);
}

/** The end of candidates may name no section, and then holds for all. */
function targetSections(remote: SdpDocument, { sdpMid, sdpMLineIndex }: Init): Section[] {
  if (sdpMid === null && sdpMLineIndex === null) return remote.sections;
  // Peers that know no mids send an empty one beside the index.
  const byIndex = sdpMLineIndex !== null && !sdpMid;
  const section = byIndex ? remote.sections[sdpMLineIndex] : remote.section(sdpMid);
  if (section) return [section];
  const name = byIndex ? `index ${sdpMLineIndex}` : `mid ${quote(sdpMid ?? '')}`;
  throw refuse(`The remote description has no section with ${name}`);
}

interface Place {
  document: SdpDocument;
  sections: Section[];
}

/** A candidate belongs to one ICE generation, which may be in the current description alone. */
function placeIn(document: SdpDocument, targets: Section[], init: Init): Place {
  const sections = targets.map(({ mid, ice }) => {
    const section = document.section(mid);
    const generation = init.usernameFragment || ice?.usernameFragment;
    return section?.ice?.usernameFragment === generation ? section : undefined;
  });
  return { document, sections: sections.filter((section) => section !== undefined) };
}

function addTo({ document, sections }: Place, candidate: string, transports: Transports): void {
  const section = sections[0];
  if (!section) return;
  if (candidate === '') sections.forEach((each) => document.endCandidates(each));
  else document.addCandidate(section, candidate);
  transports.deliverCandidates(document, candidate ? { section, candidate } : undefined);
}

export async function addRemoteCandidate(
  init: Init,
  descriptions: Descriptions,
  transports: Transports,
  lifecycle: Lifecycle,
): Promise<void> {
  const { remote } = descriptions;
  if (!remote) throw domError('InvalidStateError', 'A candidate needs a remote description first');
  const targets = targetSections(remote, init).filter(({ rejected }) => !rejected);
  if (targets.length === 0) return;
  const places = descriptions.all('remote').map((document) => placeIn(document, targets, init));
  if (places.every(({ sections }) => sections.length === 0)) {
    throw refuse(`No remote description has the ice-ufrag ${quote(init.usernameFragment ?? '')}`);
  }

  await lifecycle.nextTask();
  const candidate = candidateAttribute(init.candidate);
  if (candidate !== '' && !parseCandidate(candidate)) {
    throw refuse(`The candidate ${quote(init.candidate)} is malformed`);
  }
  places.forEach((place) => addTo(place, candidate, transports));
}
