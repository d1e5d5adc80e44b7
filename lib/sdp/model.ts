/** A parsed session description. Attributes that we do not use are left out. */
import type { Direction } from './direction';

export interface Description {
  sessionId: string;
  sessionVersion: string;
  iceLite: boolean;
  trickle: boolean;
  /** The mids of each BUNDLE group. The first names the transport that the group shares. */
  bundles: string[][];
  sections: Section[];
}

/** One `m=` section, with what it inherits from the session. */
export interface Section {
  kind: string;
  protocol: string;
  formats: string[];
  /** Empty if the peer wrote none. */
  mid: string;
  rejected: boolean;

  ice?: IceCredentials;
  /** The attributes without their `a=`, so each begins with `candidate:`. */
  candidates: string[];
  endOfCandidates: boolean;
  fingerprints: Fingerprint[];
  setup?: Setup;

  direction: Direction;
  codecs: Codec[];
  extensions: Extension[];
  rtcpMux: boolean;
  reducedSizeRtcp: boolean;
  maxBitrate?: number;
  msid?: Msid;
  cname?: string;
  streams: RtpStream[];
  /** The simulcast layers that its author sends and receives, by preference (RFC 8853). */
  sendRids: string[];
  receiveRids: string[];

  /** `init` is an INIT chunk in base64. */
  sctp?: { port: number; maxMessageSize?: number; init?: string };
}

export interface IceCredentials {
  usernameFragment: string;
  password: string;
}

/** The hashes that a fingerprint may use, weakest first, with the bytes in each digest. */
export const DIGEST_BYTES = {
  'sha-1': 20,
  'sha-224': 28,
  'sha-256': 32,
  'sha-384': 48,
  'sha-512': 64,
} as const;

export interface Fingerprint {
  algorithm: keyof typeof DIGEST_BYTES;
  /** Lower-case hexadecimal, without colons. */
  digest: string;
}

export const SETUPS = ['actpass', 'active', 'passive'] as const;
export type Setup = (typeof SETUPS)[number];

export const FEEDBACK = ['goog-remb', 'transport-cc', 'ccm fir', 'nack', 'nack pli'] as const;
export type Feedback = (typeof FEEDBACK)[number];

/** A codec without its payload type. */
export interface Format {
  /** As it was written: compare without regard to case. */
  name: string;
  clockRate: number;
  channels?: number;
  /** The text of its `a=fmtp` line. */
  parameters?: string;
}

export interface Codec extends Format {
  payloadType: number;
  feedback: Feedback[];
}

export interface Extension {
  id: number;
  uri: string;
}

export interface Msid {
  streamIds: string[];
  trackId?: string;
}

export interface RtpStream {
  ssrc: number;
  rtxSsrc?: number;
}

/** The most layers in one section, and the longest name that fits a one-byte header extension. */
export const MAX_SIMULCAST_LAYERS = 4;

export const DATA_CHANNEL_FORMAT = 'webrtc-datachannel';

export function emptySection(kind: string, protocol: string, mid: string): Section {
  return {
    kind,
    protocol,
    formats: [],
    mid,
    rejected: false,
    candidates: [],
    endOfCandidates: false,
    fingerprints: [],
    direction: 'sendrecv',
    codecs: [],
    extensions: [],
    rtcpMux: false,
    reducedSizeRtcp: false,
    streams: [],
    sendRids: [],
    receiveRids: [],
  };
}

export function isRtp(section: Section): section is Section & { kind: 'audio' | 'video' } {
  return (section.kind === 'audio' || section.kind === 'video') && /RTP\//i.test(section.protocol);
}

/** Whether the section is in use, and of a sort that we can carry. */
export function isLive(section: Section): boolean {
  return !section.rejected && (isRtp(section) || section.sctp !== undefined);
}

export function sameCredentials(a?: IceCredentials, b?: IceCredentials): boolean {
  return a?.usernameFragment === b?.usernameFragment && a?.password === b?.password;
}

export function withColons(digest: string): string {
  return digest.match(/../g)?.join(':') ?? '';
}
