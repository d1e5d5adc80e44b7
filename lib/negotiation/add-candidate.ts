/** `addIceCandidate`, as the operations chain runs it. */
import type { Connection } from '../connection/connection';
import type { RTCIceCandidateInit } from '../ice/rtc-ice-candidate';
import { domError, quote } from '../platform/errors';
import { candidateAttribute, parseCandidate } from '../sdp/candidate';
import type { SdpDocument } from '../sdp/document';
import type { Section } from '../sdp/model';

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

export async function addCandidate(connection: Connection, init: Init): Promise<void> {
  const { descriptions, transports } = connection;
  const { remote } = descriptions;
  if (!remote) throw domError('InvalidStateError', 'A candidate needs a remote description first');
  const targets = targetSections(remote, init).filter(({ rejected }) => !rejected);
  if (targets.length === 0) return;

  // A candidate belongs to one ICE generation, which may be in the current description alone.
  const places: { document: SdpDocument; section: Section }[] = [];
  for (const document of descriptions.all('remote')) {
    for (const { mid, ice } of targets) {
      const generation = init.usernameFragment || ice?.usernameFragment;
      const section = document.section(mid);
      if (section && section.ice?.usernameFragment === generation)
        places.push({ document, section });
    }
  }
  if (places.length === 0) {
    throw refuse(`No remote description has the ice-ufrag ${quote(init.usernameFragment ?? '')}`);
  }

  await connection.nextStep();
  const candidate = candidateAttribute(init.candidate);
  if (candidate !== '' && !parseCandidate(candidate)) {
    throw refuse(`The candidate ${quote(init.candidate)} is malformed`);
  }
  for (const { document, section } of places) {
    if (candidate === '') document.endCandidates(section);
    else document.addCandidate(section, candidate);
  }
  for (const document of descriptions.all('remote')) {
    const section = places.find((place) => place.document === document)?.section;
    if (section)
      transports.deliverCandidates(document, candidate ? { section, candidate } : undefined);
  }
}
