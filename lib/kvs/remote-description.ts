import { isLive, parseSdp } from '../internal';
import type { SdpMessage } from './sdp-limit';

export interface RemoteDescription extends SdpMessage {
  /** The same in every description of one connection. A reloaded page keeps only its client id. */
  identity: string;
  /** Changes with an ICE restart. */
  iceSession: string;
  mids: string[];
}

/** Throws for text that could never make a connection, before any is made or replaced for it. */
export function readRemoteDescription({ type, sdp }: SdpMessage): RemoteDescription {
  const { sessionId, sections } = parseSdp(sdp);
  const { ice, fingerprints } = sections.find((each) => isLive(each) && each.ice) ?? {};
  if (!ice || !fingerprints?.[0]) {
    throw new Error('It has no section in use with ICE credentials and a fingerprint');
  }
  return {
    type,
    sdp,
    identity: `${sessionId} ${fingerprints[0].digest}`,
    iceSession: ice.usernameFragment,
    mids: sections.map(({ mid }) => mid),
  };
}
