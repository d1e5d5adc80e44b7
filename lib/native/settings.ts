/** What negotiation hands to the addon: plain values, never SDP text. */
import type { NativeId } from './binding';
import type { NativeEnum } from './contract';

export interface IceSettings {
  usernameFragment: string;
  password: string;
  /** Local IP addresses to bind, the preferred one first. */
  addresses: string[];
  /** Each stands in for the bound addresses of its family in host candidates. */
  announcedAddresses: string[];
  /** Both 0 for any port. */
  minPort: number;
  maxPort: number;
  /** Ports shared by every connection that names them, or 0. */
  udpPort: number;
  tcpPort: number;
  lite: boolean;
  relayOnly: boolean;
  gatherTimeoutMs: number;
}

/** One resolved address of a STUN or TURN server. */
export interface IceServerSettings {
  /** Comes back in the events that concern this server. */
  url: string;
  protocol: NativeEnum<'protocol'>;
  address: string;
  port: number;
  /** Present for TURN; each at most 512 bytes. */
  username?: string;
  password?: string;
  /** For TLS: the name that the certificate must bear, and the roots to trust, as PEM. */
  hostname?: string;
  trustedRoots?: string;
}

export interface RemoteIceSettings {
  usernameFragment: string;
  password: string;
  /** Our role. A role conflict may change it. */
  controlling: boolean;
}

/** Always component 1. */
export interface CandidateSettings {
  /** At most 32 bytes. */
  foundation: string;
  protocol: 'udp' | 'tcp';
  priority: number;
  /** An IP address. */
  address: string;
  port: number;
  type: NativeEnum<'candidateType'>;
}

export interface DtlsSettings {
  role: 'client' | 'server';
  /** The peer's certificate must match one of those with the strongest hash among them. */
  fingerprints: {
    algorithm: NativeEnum<'hash'>;
    digest: Uint8Array;
  }[];
}

/** A MIME type of lib/codecs/table.ts, in its spelling. */
export type NativeCodec = `${'audio' | 'video'}/${string}`;

export interface CodecSettings {
  mimeType: NativeCodec;
  payloadType: number;
  clockRate: number;
  rtxPayloadType?: number;
  nack: boolean;
  pli: boolean;
  fir: boolean;
  remb: boolean;
  transportCc: boolean;
}

/** Header extension ids, 1 to 255; absent when not negotiated. */
export interface ExtensionIds {
  mid?: number;
  rid?: number;
  repairedRid?: number;
  transportSequence?: number;
  absoluteSendTime?: number;
  audioLevel?: number;
  orientation?: number;
}

interface StreamSettings {
  transport: NativeId;
  mid: string;
  /** Each simulcast layer has a sender or a receiver of its own. At most 16 bytes. */
  rid?: string;
  active: boolean;
  codecs: CodecSettings[];
  extensions: ExtensionIds;
  /** The connection's RTCP name, at most 32 bytes. */
  cname: string;
  reducedSizeRtcp: boolean;
}

/** Each frame goes out under the first of `codecs` that has its codec. */
export interface SenderSettings extends StreamSettings {
  maxBitrate?: number;
  /** Its part of its section's bitrate. The default is all of it. */
  weight?: number;
  /** While its section has less than this, it leaves its part to the other layers. */
  pauseBelowBitrate?: number;
  /** Its section's. */
  priority?: NativeEnum<'priority'>;
}

/** Packets find their receiver by MID and RID, then SSRC, then a payload type that only it has. */
export interface ReceiverSettings extends StreamSettings {
  streams: { ssrc: number; rtxSsrc?: number }[];
  /** The least time to wait for a missing packet. */
  jitterBufferTargetMs?: number;
}

export interface SctpSettings {
  transport: NativeId;
  localPort: number;
  remotePort: number;
  /** The INIT chunks that crossed in SDP. With both, there is no handshake. */
  localInit?: Uint8Array;
  remoteInit?: Uint8Array;
}

export interface ChannelSettings {
  streamId: number;
  label: string;
  protocol: string;
  ordered: boolean;
  negotiated: boolean;
  priority: NativeEnum<'priority'>;
  maxRetransmits?: number;
  maxPacketLifeTime?: number;
}
