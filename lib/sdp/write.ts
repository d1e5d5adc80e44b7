/** From a description to text, laid out as JSEP (RFC 8829 section 5.2) has it. */
import { MAX_CHANNELS } from '../native/contract';
import { joinLines } from './lines';
import {
  DATA_CHANNEL_FORMAT,
  isRtp,
  withColons,
  type Codec,
  type Description,
  type Msid,
  type Section,
} from './model';

/** The port of a section that has no candidate yet. */
const DISCARD_PORT = 9;

/** Escapes what may not stand in a token, so that a user's id stays one field of one line. */
export function toToken(text: string): string {
  return text.replace(/[^!-~]+/g, (run) => Buffer.from(run).toString('hex').replace(/../g, '%$&'));
}

function addTransport(lines: string[], section: Section, trickle: boolean): void {
  for (const candidate of section.candidates) lines.push(`a=${candidate}`);
  if (section.endOfCandidates) lines.push('a=end-of-candidates');
  if (section.ice) {
    lines.push(`a=ice-ufrag:${section.ice.usernameFragment}`);
    lines.push(`a=ice-pwd:${section.ice.password}`);
  }
  if (trickle) lines.push('a=ice-options:trickle');
  for (const { algorithm, digest } of section.fingerprints) {
    lines.push(`a=fingerprint:${algorithm} ${withColons(digest).toUpperCase()}`);
  }
  if (section.setup) lines.push(`a=setup:${section.setup}`);
}

function addCodec(lines: string[], codec: Codec): void {
  const { payloadType, name, clockRate, channels } = codec;
  lines.push(`a=rtpmap:${payloadType} ${name}/${clockRate}${channels ? `/${channels}` : ''}`);
  for (const type of codec.feedback) lines.push(`a=rtcp-fb:${payloadType} ${type}`);
  if (codec.parameters) lines.push(`a=fmtp:${payloadType} ${codec.parameters}`);
}

function msidValues({ streamIds, trackId }: Msid): string[] {
  const track = trackId ? ` ${toToken(trackId)}` : '';
  return (streamIds.length > 0 ? streamIds : ['-']).map((id) => toToken(id) + track);
}

function addSimulcast(lines: string[], { sendRids, receiveRids }: Section): void {
  const ways = Object.entries({ send: sendRids, recv: receiveRids }).filter(
    ([, rids]) => rids.length > 0,
  );
  for (const [way, rids] of ways) for (const rid of rids) lines.push(`a=rid:${rid} ${way}`);
  const lists = ways.map(([way, rids]) => `${way} ${rids.join(';')}`);
  if (lists.length > 0) lines.push(`a=simulcast:${lists.join(' ')}`);
}

function addRtp(lines: string[], section: Section): void {
  const msids = section.msid ? msidValues(section.msid) : [];
  for (const { id, uri } of section.extensions) lines.push(`a=extmap:${id} ${uri}`);
  lines.push(`a=${section.direction}`);
  for (const msid of msids) lines.push(`a=msid:${msid}`);
  if (section.rtcpMux) lines.push('a=rtcp-mux');
  if (section.reducedSizeRtcp) lines.push('a=rtcp-rsize');
  for (const codec of section.codecs) addCodec(lines, codec);
  for (const { ssrc, rtxSsrc } of section.streams) {
    if (rtxSsrc !== undefined) lines.push(`a=ssrc-group:FID ${ssrc} ${rtxSsrc}`);
    for (const source of rtxSsrc === undefined ? [ssrc] : [ssrc, rtxSsrc]) {
      lines.push(`a=ssrc:${source} cname:${section.cname ?? ''}`);
      // Older equipment looks for the stream only here.
      if (msids[0]) lines.push(`a=ssrc:${source} msid:${msids[0]}`);
    }
  }
  addSimulcast(lines, section);
}

function addSctp(lines: string[], { sctp, formats }: Section): void {
  if (!sctp) return;
  lines.push(
    formats[0] === DATA_CHANNEL_FORMAT
      ? `a=sctp-port:${sctp.port}`
      : `a=sctpmap:${sctp.port} ${DATA_CHANNEL_FORMAT} ${MAX_CHANNELS}`,
  );
  if (sctp.maxMessageSize !== undefined) lines.push(`a=max-message-size:${sctp.maxMessageSize}`);
  if (sctp.init) lines.push(`a=sctp-init:${sctp.init}`);
}

function addSection(lines: string[], section: Section, trickle: boolean): void {
  const { kind, rejected, protocol, formats } = section;
  lines.push(`m=${[kind, rejected ? 0 : DISCARD_PORT, protocol, ...formats].join(' ')}`);
  lines.push('c=IN IP4 0.0.0.0');
  if (section.maxBitrate) lines.push(`b=TIAS:${section.maxBitrate}`);
  addTransport(lines, section, trickle);
  if (section.mid) lines.push(`a=mid:${section.mid}`);
  (isRtp(section) ? addRtp : addSctp)(lines, section);
}

type Origin = Pick<Description, 'sessionId' | 'sessionVersion'>;

export function writeHead({ sessionId, sessionVersion }: Origin): string {
  return joinLines(['v=0', `o=- ${sessionId} ${sessionVersion} IN IP4 127.0.0.1`, 's=-', 't=0 0']);
}

/** Everything after the lines of `writeHead`. */
export function writeBody(description: Omit<Description, keyof Origin>): string {
  const lines: string[] = [];
  if (description.iceLite) lines.push('a=ice-lite');
  for (const mids of description.bundles) lines.push(`a=group:BUNDLE ${mids.join(' ')}`);
  lines.push('a=msid-semantic: WMS *');
  for (const section of description.sections) addSection(lines, section, description.trickle);
  return joinLines(lines);
}

export function writeSdp(description: Description): string {
  return writeHead(description) + writeBody(description);
}
