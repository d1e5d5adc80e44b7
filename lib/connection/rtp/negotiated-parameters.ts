/** What an offer and its answer settle for one section, as the addon and the W3C API take it. */
import {
  commonCodecs,
  usableCodecs,
  usableExtensions,
  withRepairCodecs,
} from '../../codecs/selection';
import type { SupportedCodec, SupportedExtension } from '../../codecs/supported';
import type { MediaKind } from '../../codecs/table';
import type { NativeId } from '../../native/binding';
import { MAX_CODECS, MAX_MID_BYTES } from '../../native/contract';
import type { CodecSettings, SenderSettings } from '../../native/settings';
import { present } from '../../platform/arguments';
import type { Section } from '../../sdp/model';
import { describeFormat } from './capabilities';
import type { RTCRtpParameters } from './parameters';

export interface NegotiatedParameters {
  mid: string;
  transport: NativeId;
  /** Each end sends with the payload types that the other end chose (RFC 3264 section 6.1). */
  sendCodecs: SupportedCodec[];
  receiveCodecs: SupportedCodec[];
  extensions: SupportedExtension[];
  reducedSizeRtcp: boolean;
  /** The simulcast layers. Empty for one plain stream. */
  sendRids: string[];
  receiveRids: string[];
}

export interface SectionPair {
  local: Section;
  remote: Section;
  /** The same object as one of the other two. */
  answer: Section;
}

/** Layers cannot be told apart without the header extension that names them. */
export function simulcastOf(
  kind: MediaKind,
  section: Section,
): Pick<Section, 'sendRids' | 'receiveRids'> {
  const named = usableExtensions(kind, section.extensions).some(({ name }) => name === 'rid');
  return named ? section : { sendRids: [], receiveRids: [] };
}

export function negotiate(
  kind: MediaKind,
  sections: SectionPair,
  transport: NativeId,
): NegotiatedParameters {
  const { local, remote, answer } = sections;
  const ours = usableCodecs(kind, local);
  const theirs = usableCodecs(kind, remote);
  const inBoth = ({ uri }: SupportedExtension) =>
    [local, remote].every(({ extensions }) => extensions.some((other) => other.uri === uri));
  const [ourLayers, theirLayers] = [simulcastOf(kind, local), simulcastOf(kind, remote)];
  return {
    mid: answer.mid,
    transport,
    sendCodecs: commonCodecs(theirs, ours),
    receiveCodecs: commonCodecs(ours, theirs),
    extensions: usableExtensions(kind, answer.extensions).filter(inBoth),
    reducedSizeRtcp: local.reducedSizeRtcp && remote.reducedSizeRtcp,
    sendRids: ourLayers.sendRids.filter((rid) => theirLayers.receiveRids.includes(rid)),
    receiveRids: theirLayers.sendRids.filter((rid) => ourLayers.receiveRids.includes(rid)),
  };
}

function codecSettings(codec: SupportedCodec): CodecSettings {
  const { payloadType, clockRate, rtxPayloadType, feedback } = codec;
  return present({
    mimeType: codec.mimeType,
    payloadType,
    clockRate,
    rtxPayloadType,
    nack: feedback.includes('nack'),
    pli: feedback.includes('nack pli'),
    fir: feedback.includes('ccm fir'),
    remb: feedback.includes('goog-remb'),
    transportCc: feedback.includes('transport-cc'),
  });
}

/** The settings that a native sender and a native receiver have in common. */
export function streamSettings(
  { mid, transport, extensions, reducedSizeRtcp }: NegotiatedParameters,
  codecs: SupportedCodec[],
  cname: string,
): Omit<SenderSettings, 'active'> {
  // A mid that is too long to go in packets leaves them to be routed by SSRC and payload type.
  const midFits = Buffer.byteLength(mid) <= MAX_MID_BYTES;
  const used = extensions.filter(({ name }) => midFits || name !== 'mid');
  return {
    transport,
    mid: midFits ? mid : '',
    codecs: codecs.slice(0, MAX_CODECS).map(codecSettings),
    extensions: Object.fromEntries(used.map(({ name, id }) => [name, id])),
    cname,
    reducedSizeRtcp,
  };
}

export function toRtpParameters(
  kind: MediaKind,
  negotiated: NegotiatedParameters | undefined,
  codecs: 'sendCodecs' | 'receiveCodecs',
): RTCRtpParameters {
  return {
    codecs: withRepairCodecs(negotiated?.[codecs] ?? []).map((codec) => ({
      ...describeFormat(kind, codec),
      payloadType: codec.payloadType,
    })),
    headerExtensions:
      negotiated?.extensions.map(({ uri, id }) => ({ uri, id, encrypted: false })) ?? [],
    rtcp: { reducedSize: negotiated?.reducedSizeRtcp ?? false },
  };
}
