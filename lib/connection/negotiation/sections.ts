/** The parts that offers and answers build their sections from. */
import { withRepairCodecs } from '../../codecs/selection';
import { isRtx, type SupportedCodec } from '../../codecs/supported';
import type { NativeCertificate } from '../../native/binding';
import { MAX_MESSAGE_BYTES } from '../../native/contract';
import { sends } from '../../sdp/direction';
import {
  DATA_CHANNEL_FORMAT,
  emptySection,
  type IceCredentials,
  type Section,
  type Setup,
} from '../../sdp/model';
import type { Association } from '../data/association';
import type { Transceiver } from '../rtp/transceiver';
import type { Transceivers } from '../rtp/transceivers';
import type { Transports } from '../transport/transports';

const SCTP_PORT = 5000;

export type SectionName = Pick<Section, 'kind' | 'protocol' | 'mid'>;

/** What an offer or an answer describes. Drafting one changes nothing that has been negotiated. */
export interface DraftSources {
  readonly certificate: NativeCertificate;
  readonly transceivers: Transceivers;
  readonly transports: Transports;
  readonly association: Association;
}

/** A description without its session-level lines. */
export interface Draft {
  sections: Section[];
  bundles: string[][];
}

export function mediaSection(
  { kind, protocol, mid }: SectionName,
  { sender, direction }: Transceiver,
  codecs: SupportedCodec[],
  layers: Pick<Section, 'sendRids' | 'receiveRids'>,
): Section {
  const listed = withRepairCodecs(codecs);
  const hasRtx = listed.length > codecs.length;
  const [{ ssrc, rtxSsrc }] = sender.layers;
  return {
    ...emptySection(kind, protocol, mid),
    formats: listed.map(({ payloadType }) => String(payloadType)),
    codecs: listed,
    direction,
    rtcpMux: true,
    ...layers,
    ...(sends(direction) && {
      msid: { streamIds: sender.streamIds, trackId: sender.signalledTrackId },
      cname: sender.session.cname,
      // Simulcast layers are identified by rid, so their SSRCs are not signalled.
      streams: layers.sendRids.length > 0 ? [] : [{ ssrc, rtxSsrc: hasRtx ? rtxSsrc : undefined }],
    }),
  };
}

/** Keeps the syntax of `like`: a peer that uses the legacy `a=sctpmap` form knows no other. */
export function dataSection(
  like: SectionName & { formats?: string[] },
  init: string | undefined,
): Section {
  const legacyForm = /^\d+$/.test(like.formats?.[0] ?? '');
  return {
    ...emptySection(like.kind, like.protocol, like.mid),
    formats: [legacyForm ? String(SCTP_PORT) : DATA_CHANNEL_FORMAT],
    sctp: { port: SCTP_PORT, maxMessageSize: MAX_MESSAGE_BYTES, ...(init && { init }) },
  };
}

/** Keeps one format, which the grammar needs. */
export function rejectedSection({ kind, protocol, mid, formats, codecs, sctp }: Section): Section {
  const codec = codecs.find((candidate) => !isRtx(candidate));
  return {
    ...emptySection(kind, protocol, mid),
    rejected: true,
    direction: 'inactive',
    rtcpMux: true,
    formats: [codec ? String(codec.payloadType) : (formats[0] ?? '0')],
    codecs: codec ? [{ ...codec, feedback: [] }] : [],
    sctp: sctp && { port: sctp.port },
  };
}

export function describeTransport(
  sections: Section[],
  certificate: NativeCertificate,
  ice: IceCredentials,
  setup: Setup,
): void {
  const digest = certificate.fingerprint.toString('hex');
  for (const section of sections) {
    Object.assign(section, { ice, setup, fingerprints: [{ algorithm: 'sha-256', digest }] });
  }
}

/** Some peers insist on transport attributes even in a section that is rejected. */
export function describeRejected(
  sections: Section[],
  transports: Transports,
  certificate: NativeCertificate,
  setup: Setup,
): void {
  const [first, ...rest] = sections.filter(({ rejected }) => rejected);
  if (!first) return;
  const live = sections.find(({ rejected }) => !rejected);
  const ice = live?.ice ?? transports.freshCredentials([first]);
  describeTransport([first, ...rest], certificate, ice, live?.setup ?? setup);
}
