/** The attributes of an audio or video section. One that makes no sense is skipped. */
import { MAX_RID_BYTES } from '../native/contract';
import { MAX_UINT32, present } from '../platform/arguments';
import { cut, parseUnsigned, words, type Attributes } from './lines';
import {
  FEEDBACK,
  MAX_SIMULCAST_LAYERS,
  type Codec,
  type Extension,
  type Format,
  type Msid,
  type RtpStream,
  type Section,
} from './model';

const MAX_PAYLOAD_TYPE = 127;
const MAX_EXTENSION_ID = 255;
const MAX_AUDIO_CHANNELS = 255;

/** These need no `a=rtpmap` (RFC 3551 section 6). */
const STATIC_FORMATS = new Map<number, Format>([
  [0, { name: 'PCMU', clockRate: 8000 }],
  [8, { name: 'PCMA', clockRate: 8000 }],
]);

/** Groups the values of lines such as `a=fmtp:96 …` by their payload type, or by `*`. */
function byPayloadType(values: string[]): Map<number | '*', string[]> {
  const groups = new Map<number | '*', string[]>();
  for (const value of values) {
    const [first, rest] = cut(value, /\s/);
    const key = first === '*' ? first : parseUnsigned(first, MAX_PAYLOAD_TYPE);
    if (key === undefined || rest === '') continue;
    const group = groups.get(key);
    if (group) group.push(rest);
    else groups.set(key, [rest]);
  }
  return groups;
}

function parseRtpmap(text: string): Format | undefined {
  const [name, rate, channels] = text.split('/', 3).map((part) => part.trim());
  const clockRate = parseUnsigned(rate, MAX_UINT32);
  if (!name || !clockRate) return undefined;
  return { name, clockRate, channels: parseUnsigned(channels, MAX_AUDIO_CHANNELS) };
}

function parseFeedback(values: string[] = []): Set<string> {
  return new Set(values.map((value) => words(value.toLowerCase()).join(' ')));
}

export function parseCodecs(formats: string[], attributes: Attributes): Codec[] {
  const rtpmaps = byPayloadType(attributes.values('rtpmap'));
  const fmtps = byPayloadType(attributes.values('fmtp'));
  const feedback = byPayloadType(attributes.values('rtcp-fb'));
  const commonFeedback = parseFeedback(feedback.get('*'));

  const codecs: Codec[] = [];
  for (const payloadType of new Set(formats.map((text) => parseUnsigned(text, MAX_PAYLOAD_TYPE)))) {
    if (payloadType === undefined) continue;
    const rtpmap = rtpmaps.get(payloadType)?.[0];
    const format = rtpmap ? parseRtpmap(rtpmap) : STATIC_FORMATS.get(payloadType);
    if (!format) continue;
    const ownFeedback = parseFeedback(feedback.get(payloadType));
    codecs.push(
      present({
        ...format,
        payloadType,
        parameters: fmtps.get(payloadType)?.join(';'),
        feedback: FEEDBACK.filter((type) => ownFeedback.has(type) || commonFeedback.has(type)),
      }),
    );
  }
  return codecs;
}

export function parseExtensions(attributes: Attributes): Extension[] {
  const extensions = new Map<number, Extension>();
  for (const value of attributes.values('extmap')) {
    const [entry = '', uri] = words(value);
    const [number, direction] = cut(entry, '/');
    const id = parseUnsigned(number, MAX_EXTENSION_ID);
    if (id && uri && direction.toLowerCase() !== 'inactive') extensions.set(id, { id, uri });
  }
  return [...extensions.values()];
}

/** TIAS is in bits per second (RFC 3890) and AS in kilobits. */
export function parseMaxBitrate(attributes: Attributes): number | undefined {
  const limits = new Map(attributes.values('b=').map((value) => cut(value.toUpperCase(), ':')));
  const kilobits = parseUnsigned(limits.get('AS'), MAX_UINT32 / 1000);
  return parseUnsigned(limits.get('TIAS'), MAX_UINT32) || (kilobits ? kilobits * 1000 : undefined);
}

function parseMsid(values: string[]): Msid | undefined {
  const entries = values.map(words).filter((entry) => entry.length > 0);
  if (entries.length === 0) return undefined;
  const streamIds = new Set(entries.map(([streamId = '-']) => streamId));
  streamIds.delete('-');
  return present({ streamIds: [...streamIds], trackId: entries[0]?.[1] });
}

function parseStreams(ssrcs: Set<number>, groups: string[]): RtpStream[] {
  const streams = new Map<number, RtpStream>([...ssrcs].map((ssrc) => [ssrc, { ssrc }]));
  const repairs: number[] = [];
  for (const group of groups) {
    const [semantics = '', ...members] = words(group.toUpperCase());
    const [ssrc, repair] = members.map((member) => parseUnsigned(member, MAX_UINT32));
    if (ssrc === undefined || repair === undefined) continue;
    if (semantics === 'FID') streams.set(ssrc, { ssrc, rtxSsrc: repair });
    if (semantics === 'FID' || semantics.startsWith('FEC')) repairs.push(repair);
  }
  for (const repair of repairs) streams.delete(repair);
  return [...streams.values()];
}

/** The SSRCs, CNAME and msid of a section (RFC 5576 and RFC 8830). */
export function parseSources(attributes: Attributes): Pick<Section, 'streams' | 'cname' | 'msid'> {
  const ssrcs = new Set<number>();
  const sourceMsids: string[] = [];
  let cname: string | undefined;
  for (const line of attributes.values('ssrc')) {
    const [number, attribute] = cut(line, /\s/);
    const ssrc = parseUnsigned(number, MAX_UINT32);
    if (ssrc === undefined) continue;
    ssrcs.add(ssrc);
    const [name, value] = cut(attribute, ':');
    if (name.toLowerCase() === 'cname') cname ??= value;
    if (name.toLowerCase() === 'msid') sourceMsids.push(value);
  }
  return {
    streams: parseStreams(ssrcs, attributes.values('ssrc-group')),
    cname,
    msid: parseMsid(attributes.values('msid')) ?? parseMsid(sourceMsids),
  };
}

/**
 * Of a layer's alternatives, the first that has its `a=rid` line counts. A `~` only says that the
 * layer starts paused, which the W3C API ignores.
 */
export function parseSimulcast(attributes: Attributes): Pick<Section, 'sendRids' | 'receiveRids'> {
  const declared = new Set(
    attributes.values('rid').map((line) => words(line).slice(0, 2).join(' ')),
  );
  const fields = words(attributes.values('simulcast')[0] ?? '');
  const ridsFor = (direction: 'send' | 'recv'): string[] => {
    const at = [0, 2].find((index) => fields[index] === direction);
    const layers = at === undefined ? [] : (fields[at + 1] ?? '').split(';');
    const isUsable = (rid: string) =>
      rid.length <= MAX_RID_BYTES && /^[\w-]+$/.test(rid) && declared.has(`${rid} ${direction}`);
    const rids = layers.flatMap(
      (layer) => layer.replaceAll('~', '').split(',').find(isUsable) ?? [],
    );
    return [...new Set(rids)].slice(0, MAX_SIMULCAST_LAYERS);
  };
  return { sendRids: ridsFor('send'), receiveRids: ridsFor('recv') };
}
