/** Which codecs two ends have in common, and in what order. */
import type { Codec, Extension, Format, Section } from '../sdp/model';
import { formatParameter } from './parameters';
import {
  CODECS,
  EXTENSIONS,
  formatKey,
  isRtx,
  RTX,
  sameCodec,
  type SupportedCodec,
  type SupportedExtension,
} from './supported';
import { codecOf, KNOWN_CODECS, type MediaKind } from './table';

/** Those of a section's codecs that we can carry, each with the payload type that repairs it. */
export function usableCodecs(kind: MediaKind, { codecs }: Section): SupportedCodec[] {
  const repairs = new Map(
    codecs
      .filter((codec) => kind === 'video' && isRtx(codec))
      .map((rtx) => [Number(formatParameter(rtx, 'apt')), rtx.payloadType]),
  );
  const usable = new Set(
    KNOWN_CODECS.filter((known) => known.kind === kind).flatMap((known) => {
      const listed = codecs.filter((codec) => codecOf(codec) === known);
      return known.profiles?.usable(listed) ?? listed;
    }),
  );

  return codecs.flatMap((codec) => {
    const ours = CODECS[kind].find((supported) => sameCodec(supported, codec));
    if (!ours || !usable.has(codec)) return [];
    return {
      ...codec,
      mimeType: ours.mimeType,
      name: ours.name,
      channels: ours.channels,
      feedback: codec.feedback.filter((type) => ours.feedback.includes(type)),
      rtxPayloadType: repairs.get(codec.payloadType),
    };
  });
}

/** Those of `codecs` that the other end listed too, with the feedback that both take. */
export function commonCodecs(codecs: SupportedCodec[], other: SupportedCodec[]): SupportedCodec[] {
  const byKey = new Map(other.map((codec) => [formatKey(codec), codec]));
  const byNumber = new Map(other.map((codec) => [codec.payloadType, codec]));
  return codecs.flatMap((codec) => {
    // An answer that keeps our number and name but rewrites the parameters still means that codec.
    const numbered = byNumber.get(codec.payloadType);
    const match = numbered && sameCodec(numbered, codec) ? numbered : byKey.get(formatKey(codec));
    if (!match) return [];
    return {
      ...codec,
      feedback: codec.feedback.filter((type) => match.feedback.includes(type)),
      rtxPayloadType: match.rtxPayloadType === undefined ? undefined : codec.rtxPayloadType,
    };
  });
}

/** An offered codec with the parameters that we answer with. */
export function withOwnParameters(kind: MediaKind, codec: SupportedCodec): SupportedCodec {
  const rules = codecOf(codec)?.profiles;
  if (rules) return { ...codec, parameters: rules.answer(codec) };
  const ours = CODECS[kind].find((supported) => sameCodec(supported, codec));
  return { ...codec, parameters: ours?.parameters };
}

/** Applies `setCodecPreferences`. No preferences leave the list as it is. */
export function preferred(codecs: SupportedCodec[], preferences: Format[]): SupportedCodec[] {
  if (preferences.length === 0) return codecs;
  const repair = preferences.some((format) => isRtx(format));
  return preferences
    .map(formatKey)
    .flatMap((key) => codecs.filter((codec) => formatKey(codec) === key))
    .map((codec) => (repair ? codec : { ...codec, rtxPayloadType: undefined }));
}

/** Moves the codecs that suit a track's formats to the front, the closest profile first. */
export function suitedFirst(codecs: SupportedCodec[], formats: Format[]): SupportedCodec[] {
  const suited = formats.flatMap((format) => {
    const same = codecs.filter((codec) => sameCodec(codec, format));
    const rules = codecOf(format)?.profiles;
    return rules
      ? same.sort((a, b) => rules.distance(format, a) - rules.distance(format, b))
      : same;
  });
  return [...new Set([...suited, ...codecs])];
}

/** The list as SDP has it, where each repair format is a codec of its own. */
export function withRepairCodecs(codecs: SupportedCodec[]): Codec[] {
  return codecs.flatMap(({ rtxPayloadType, ...codec }) => {
    if (rtxPayloadType === undefined) return [codec];
    const parameters = `apt=${codec.payloadType}`;
    return [codec, { ...RTX, payloadType: rtxPayloadType, parameters, feedback: [] }];
  });
}

export function usableExtensions(kind: MediaKind, extensions: Extension[]): SupportedExtension[] {
  return EXTENSIONS[kind].flatMap((ours) => {
    const theirs = extensions.find(({ uri }) => uri === ours.uri);
    return theirs ? { ...ours, id: theirs.id } : [];
  });
}
