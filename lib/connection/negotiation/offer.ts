/** What an offer holds (RFC 8829 section 5.2). */
import { preferred, suitedFirst, withOwnParameters } from '../../codecs/selection';
import { CODECS, EXTENSIONS } from '../../codecs/supported';
import type { SdpDocument } from '../../sdp/document';
import { groupsOf } from '../../sdp/groups';
import { isLive, type Section } from '../../sdp/model';
import type { Transceiver } from '../rtp/transceiver';
import type { Descriptions } from '../signaling/descriptions';
import { Numbering, type Numbered } from './numbering';
import {
  dataSection,
  describeRejected,
  describeTransport,
  mediaSection,
  rejectedSection,
  type Draft,
  type SectionName,
  type DraftSources,
} from './sections';

const RTP_PROTOCOL = 'UDP/TLS/RTP/SAVPF';
const SCTP_PROTOCOL = 'UDP/DTLS/SCTP';

export interface OfferDraft extends Draft {
  /** The transceivers that get a mid when the offer is set. */
  newTransceivers: Map<string, Transceiver>;
}

export interface OfferOptions {
  /** Above every number that a description has used as a mid. */
  firstMid: number;
  /** The payload types and extension ids that earlier answers have settled. */
  settled: Numbered;
  restarts(usernameFragment: string): boolean;
}

function offerMedia(name: SectionName, transceiver: Transceiver, numbering: Numbering): Section {
  const { kind, negotiated, preferredFormats, sender } = transceiver;
  const kept = (negotiated?.receiveCodecs ?? []).map((codec) => withOwnParameters(kind, codec));
  const all = numbering.codecs(kept, CODECS[kind]);
  const chosen = preferredFormats.length > 0 ? preferred(all, preferredFormats) : [];
  const codecs = chosen.length > 0 ? chosen : suitedFirst(all, sender.suitedFormats);
  const isSimulcast = sender.layers.length > 1 || Boolean(negotiated?.sendRids.length);
  const layers = {
    sendRids: isSimulcast ? sender.rids : [],
    receiveRids: negotiated?.receiveRids ?? [],
  };
  return {
    ...mediaSection(name, transceiver, codecs, layers),
    extensions: negotiated?.extensions ?? numbering.extensions(EXTENSIONS[kind]),
    reducedSizeRtcp: negotiated?.reducedSizeRtcp ?? true,
  };
}

/** The index of the BUNDLE-tagged section, or -1 if there is none or this offer rejects it. */
function tagIndex(answer: SdpDocument | undefined, sections: Section[]): number {
  const tag = answer?.description.bundles[0]?.[0];
  return sections.findIndex(({ mid, rejected }) => mid === tag && !rejected);
}

/**
 * Returns a function that adds a new section: it recycles a rejected one (RFC 8829 section 5.2.2),
 * or else appends. Two kinds are not recycled. Chromium needs a new transport for a section ahead
 * of the BUNDLE-tagged one, and Firefox refuses one that changes between data and media.
 */
function sectionRecycler(
  answer: SdpDocument | undefined,
  sections: Section[],
): (section: Section) => void {
  const recyclable = { data: [] as number[], media: [] as number[] };
  const like = ({ kind }: Section) => recyclable[kind === 'application' ? 'data' : 'media'];
  const tag = tagIndex(answer, sections);
  for (const [index, section] of [...sections.entries()].reverse()) {
    if (index > tag && answer?.section(section.mid)?.rejected) like(section).push(index);
  }
  return (section) => {
    sections[like(section).pop() ?? sections.length] = section;
  };
}

/** The groups of the last answer, without what has been rejected since and with what is new. */
function offerBundles(answer: SdpDocument | undefined, sections: Section[]): string[][] {
  const live = sections.filter(isLive).map(({ mid }) => mid);
  const [first = [], ...others] = answer?.description.bundles ?? [];
  const members = new Set([...first, ...live.filter((mid) => !answer?.section(mid))]);
  const ordered = tagIndex(answer, sections) < 0 ? live.filter((mid) => members.has(mid)) : members;
  const stillLive = new Set(live);
  return [[...ordered], ...others]
    .map((mids) => mids.filter((mid) => stillLive.has(mid)))
    .filter((mids) => mids.length > 0);
}

function describeTransports(
  { transports, certificate }: DraftSources,
  draft: Draft,
  options: OfferOptions,
): void {
  for (const group of groupsOf(draft)) {
    const transport = transports.agreedFor(group) ?? transports.proposedFor(group[0]);
    const running = transport?.session?.credentials;
    const keeps = running && !options.restarts(running.usernameFragment);
    const ice = keeps ? running : transports.freshCredentials(group);
    describeTransport(group, certificate, ice, 'actpass');
  }
  describeRejected(draft.sections, transports, certificate, 'actpass');
}

export function draftOffer(
  sources: DraftSources,
  descriptions: Descriptions,
  options: OfferOptions,
): OfferDraft {
  const { transceivers, association } = sources;
  const standing = [...descriptions.all('local'), ...descriptions.all('remote')];
  const numbering = new Numbering([
    ...standing.flatMap(({ sections }) => sections.filter(isLive)),
    options.settled,
  ]);
  const owners = transceivers.byMid();
  const sections = (descriptions.local?.sections ?? []).map((previous) => {
    const owner = owners.get(previous.mid);
    if (owner && !owner.stopping) return offerMedia(previous, owner, numbering);
    return previous.mid === association.sctp?.mid
      ? dataSection(previous, association.snap.forOffer())
      : rejectedSection(previous);
  });

  const addSection = sectionRecycler(descriptions.currentAnswer, sections);
  let nextMid = options.firstMid;
  const takeMid = (): string => {
    while (descriptions.local?.section(String(nextMid))) nextMid++;
    return String(nextMid++);
  };

  const newTransceivers = new Map<string, Transceiver>();
  for (const transceiver of transceivers.all) {
    if (transceiver.mid !== null || transceiver.stopping) continue;
    const name = { kind: transceiver.kind, protocol: RTP_PROTOCOL, mid: takeMid() };
    newTransceivers.set(name.mid, transceiver);
    addSection(offerMedia(name, transceiver, numbering));
  }
  if (association.needsSection) {
    const name = { kind: 'application', protocol: SCTP_PROTOCOL, mid: takeMid() };
    addSection(dataSection(name, association.snap.forOffer()));
  }

  const draft = {
    sections,
    bundles: offerBundles(descriptions.currentAnswer, sections),
    newTransceivers,
  };
  describeTransports(sources, draft, options);
  return draft;
}
