/** The SDP fragments (RFC 8840) that PATCH carries, for the one transport that a session has. */
import type { RTCPeerConnection } from '../api';
import {
  Attributes,
  isLive,
  joinLines,
  parseCandidate,
  parseSdp,
  splitSdp,
  type IceCredentials,
  type Section,
} from '../internal';

export interface Fragment {
  /** Absent unless it has both parts. */
  ice?: IceCredentials;
  candidates: string[];
  endOfCandidates: boolean;
}

/** Leaves out malformed candidates. */
export function parseFragment(text: string): Fragment {
  const { session, blocks } = splitSdp(text);
  const attributes = new Attributes([...session, ...blocks.flat()]);
  const usernameFragment = attributes.value('ice-ufrag');
  const password = attributes.value('ice-pwd');
  const candidates = attributes.values('candidate').map((value) => `candidate:${value}`);
  return {
    ice: usernameFragment && password ? { usernameFragment, password } : undefined,
    candidates: candidates.filter((candidate) => parseCandidate(candidate)),
    endOfCandidates: attributes.has('end-of-candidates'),
  };
}

/** The section that describes the bundle's transport. */
export function taggedSection(sdp: string): Section {
  const { sections, bundles } = parseSdp(sdp);
  const section = sections.find(({ mid }) => mid === bundles[0]?.[0]) ?? sections.find(isLive);
  if (!section) throw new Error('The description has no section that is in use');
  return section;
}

/** The ICE part of one of our descriptions, without the candidates that the peer `knows`. */
export function writeFragment(sdp: string, knows: ReadonlySet<string> = new Set()): string {
  const { kind, protocol, formats, mid, ice, candidates, endOfCandidates } = taggedSection(sdp);
  const shared = splitSdp(sdp).session.filter(({ key }) => key === 'group' || key === 'ice-lite');
  return joinLines([
    ...shared.map(({ text }) => text),
    'a=ice-options:trickle',
    `m=${kind} 9 ${protocol} ${formats[0]}`,
    `a=mid:${mid}`,
    ...(ice ? [`a=ice-ufrag:${ice.usernameFragment}`, `a=ice-pwd:${ice.password}`] : []),
    ...candidates.filter((candidate) => !knows.has(candidate)).map((line) => `a=${line}`),
    ...(endOfCandidates ? ['a=end-of-candidates'] : []),
  ]);
}

/** The description that a peer would have sent for a restart, but for its new candidates. */
export function withCredentials(sdp: string, ice: IceCredentials): string {
  const { session, blocks } = splitSdp(sdp);
  return joinLines(
    [...session, ...blocks.flat()].flatMap(({ key, text }) => {
      if (key === 'ice-ufrag') return `a=ice-ufrag:${ice.usernameFragment}`;
      if (key === 'ice-pwd') return `a=ice-pwd:${ice.password}`;
      return key === 'candidate' || key === 'end-of-candidates' ? [] : text;
    }),
  );
}

/** As many as the core keeps, so that a peer cannot make a description grow for nothing. */
const MAX_CANDIDATES = 256;

export async function addCandidates(pc: RTCPeerConnection, fragment: Fragment): Promise<void> {
  const { mid: sdpMid, candidates: known } = taggedSection(pc.remoteDescription?.sdp ?? '');
  const fresh = fragment.candidates.filter((candidate) => !known.includes(candidate));
  const place = sdpMid ? { sdpMid } : { sdpMLineIndex: 0 };
  for (const candidate of fresh.slice(0, Math.max(0, MAX_CANDIDATES - known.length))) {
    await pc.addIceCandidate({ candidate, ...place });
  }
  if (fragment.endOfCandidates) await pc.addIceCandidate();
}
