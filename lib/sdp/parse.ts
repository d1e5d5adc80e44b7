/** From text to a description, accepting whatever has one clear meaning. Runs in linear time. */
import { MAX_FINGERPRINTS } from '../native/contract';
import { MAX_UINT16, present } from '../platform/arguments';
import { parseCandidate } from './candidate';
import { DIRECTIONS } from './direction';
import {
  Attributes,
  cut,
  parseUnsigned,
  splitSdp,
  syntaxError,
  words,
  type Block,
  type Line,
} from './lines';
import {
  DATA_CHANNEL_FORMAT,
  DIGEST_BYTES,
  emptySection,
  isRtp,
  SETUPS,
  type Description,
  type Fingerprint,
  type IceCredentials,
  type Section,
} from './model';
import {
  parseCodecs,
  parseExtensions,
  parseMaxBitrate,
  parseSimulcast,
  parseSources,
} from './parse-rtp';

const DEFAULT_SCTP_PORT = 5000;
const BASE64 = /^[A-Za-z0-9+/]+={0,2}$/;

function parseFingerprint(line: Line): Fingerprint | undefined {
  const [name, hex] = cut(line.value.toLowerCase(), /\s/);
  const hash = name.replace(/^sha-?/, 'sha-');
  if (!Object.hasOwn(DIGEST_BYTES, hash)) return undefined;
  const algorithm = hash as Fingerprint['algorithm'];
  const digest = hex.replace(/:/g, '');
  if (digest.length !== DIGEST_BYTES[algorithm] * 2 || /[^0-9a-f]/.test(digest)) {
    throw syntaxError(line, `does not hold a ${algorithm} digest`);
  }
  return { algorithm, digest };
}

/** Only the strongest hash counts (RFC 8122 section 5). */
function parseFingerprints(attributes: Attributes): Fingerprint[] | undefined {
  let strongest: Fingerprint[] | undefined;
  for (const line of attributes.lines('fingerprint')) {
    const fingerprint = parseFingerprint(line);
    if (!fingerprint) continue;
    const gain = fingerprint.digest.length - (strongest?.[0]?.digest.length ?? 0);
    if (gain > 0) strongest = [fingerprint];
    else if (gain === 0) strongest?.push(fingerprint);
  }
  return strongest?.slice(0, MAX_FINGERPRINTS);
}

/** The attributes that a section inherits from the session level, unless it has its own. */
type Inheritable = Partial<Section & IceCredentials>;

function parseInheritable(attributes: Attributes, session: Inheritable = {}): Inheritable {
  const setup = attributes.value('setup')?.toLowerCase();
  const extensions = parseExtensions(attributes);
  return {
    usernameFragment: attributes.value('ice-ufrag') ?? session.usernameFragment,
    password: attributes.value('ice-pwd') ?? session.password,
    fingerprints: parseFingerprints(attributes) ?? session.fingerprints,
    setup: SETUPS.find((known) => known === setup) ?? session.setup,
    direction: DIRECTIONS.find((direction) => attributes.has(direction)) ?? session.direction,
    extensions: extensions.length > 0 ? extensions : session.extensions,
    maxBitrate: parseMaxBitrate(attributes) ?? session.maxBitrate,
    endOfCandidates: attributes.has('end-of-candidates') || session.endOfCandidates,
  };
}

function parseCandidates(attributes: Attributes): string[] {
  const candidates = attributes.values('candidate').map((value) => `candidate:${value}`);
  return candidates.filter((candidate) => parseCandidate(candidate));
}

/** RFC 8841, or the draft before it, in which the format is the port. */
function parseSctp({ kind, protocol, formats }: Section, attributes: Attributes): Section['sctp'] {
  if (kind !== 'application' || !/DTLS\/SCTP$/i.test(protocol)) return undefined;
  const draftPort = parseUnsigned(formats[0], MAX_UINT16);
  if (!draftPort && formats[0]?.toLowerCase() !== DATA_CHANNEL_FORMAT) return undefined;
  return present({
    port:
      parseUnsigned(attributes.value('sctp-port'), MAX_UINT16) || draftPort || DEFAULT_SCTP_PORT,
    maxMessageSize: parseUnsigned(attributes.value('max-message-size'), Infinity),
    init: attributes.value('sctp-init')?.match(BASE64)?.[0],
  });
}

function parseSection(block: Block, session: Inheritable): Section {
  const [mediaLine] = block;
  const [kind, ports = '', protocol, ...formats] = words(mediaLine.value);
  const port = parseUnsigned(cut(ports, '/')[0], MAX_UINT16);
  if (!kind || port === undefined || !protocol || (port !== 0 && formats.length === 0)) {
    throw syntaxError(mediaLine, 'is not of the form m=kind port protocol formats');
  }

  const attributes = new Attributes(block);
  const { usernameFragment, password, ...inherited } = parseInheritable(attributes, session);
  const mid = words(attributes.value('mid') ?? '')[0] ?? '';
  const section = emptySection(kind.toLowerCase(), protocol, mid);
  Object.assign(section, present(inherited));
  section.formats = formats;
  section.rejected = port === 0 && !attributes.has('bundle-only');
  section.candidates = parseCandidates(attributes);
  if (usernameFragment && password) section.ice = { usernameFragment, password };

  if (isRtp(section)) {
    section.codecs = parseCodecs(formats, attributes);
    section.rtcpMux = attributes.has('rtcp-mux') || attributes.has('rtcp-mux-only');
    section.reducedSizeRtcp = attributes.has('rtcp-rsize');
    return Object.assign(section, present(parseSources(attributes)), parseSimulcast(attributes));
  }
  const sctp = parseSctp(section, attributes);
  if (sctp) section.sctp = sctp;
  return section;
}

/** A mid that names no section, or that an earlier group has, is left out. */
function parseBundles(session: Attributes, sections: Section[]): Section[][] {
  const ungrouped = new Map(sections.map((section) => [section.mid, section]));
  const bundles: Section[][] = [];
  for (const [semantics, ...mids] of session.values('group').map(words)) {
    if (semantics?.toUpperCase() !== 'BUNDLE') continue;
    const members: Section[] = [];
    for (const mid of mids) {
      const section = ungrouped.get(mid);
      if (section) members.push(section);
      ungrouped.delete(mid);
    }
    if (members.length > 0) bundles.push(members);
  }
  return bundles;
}

/** In a BUNDLE group, one section may describe the transport for all (RFC 8843 section 7.1.3). */
function shareTransport(bundle: Section[]): void {
  const ice = bundle.find((section) => section.ice)?.ice;
  const setup = bundle.find((section) => section.setup)?.setup;
  const fingerprints = bundle.find((section) => section.fingerprints.length > 0)?.fingerprints;
  const rtcpMux = bundle.some((section) => section.rtcpMux);
  for (const section of bundle) {
    if (ice) section.ice ??= ice;
    if (setup) section.setup ??= setup;
    if (fingerprints && section.fingerprints.length === 0) section.fingerprints = fingerprints;
    if (isRtp(section)) section.rtcpMux = rtcpMux;
  }
}

export function parseSdp(sdp: string): Description {
  const { session: sessionLines, blocks } = splitSdp(sdp);
  const first = sessionLines[0] ?? blocks[0]?.[0];
  if (first?.key !== 'v=' || first.value !== '0') {
    throw syntaxError(first ?? { number: 1, text: '' }, 'should be v=0');
  }
  const session = new Attributes(sessionLines);
  const origin = session.value('o=');
  if (origin === undefined) {
    throw syntaxError(sessionLines[1] ?? { number: first.number + 1, text: '' }, 'should be o=');
  }

  const inheritable = parseInheritable(session);
  const sections = blocks.map((block) => parseSection(block, inheritable));
  if (sections[0])
    sections[0].candidates = [...parseCandidates(session), ...sections[0].candidates];
  const bundles = parseBundles(session, sections);
  bundles.forEach(shareTransport);
  // Firefox sometimes leaves a port on a section that it has rejected.
  for (const section of sections)
    section.rejected ||= section.direction === 'inactive' && !section.ice;

  const [, sessionId = '', sessionVersion = ''] = words(origin);
  const anywhere = (test: (line: Line) => boolean) =>
    sessionLines.some(test) || blocks.some((block) => block.some(test));
  return {
    sessionId,
    sessionVersion,
    iceLite: anywhere(({ key }) => key === 'ice-lite'),
    trickle: anywhere(({ key, value }) => key === 'ice-options' && /\btrickle\b/i.test(value)),
    bundles: bundles.map((bundle) => bundle.map(({ mid }) => mid)),
    sections,
  };
}
