/** Codecs as the W3C API spells them. */
import { CODECS, EXTENSIONS, RTX } from '../../codecs/supported';
import { MEDIA_KINDS, type MediaKind } from '../../codecs/table';
import {
  optional,
  present,
  required,
  toDictionary,
  toText,
  toUint16,
  toUint32,
} from '../../platform/arguments';
import type { Format } from '../../sdp/model';
import type { RTCRtpCapabilities, RTCRtpCodec } from './parameters';

export function describeFormat(kind: MediaKind, format: Format): RTCRtpCodec {
  return present({
    mimeType: `${kind}/${format.name}`,
    clockRate: format.clockRate,
    channels: kind === 'audio' ? (format.channels ?? 1) : undefined,
    sdpFmtpLine: format.parameters,
  });
}

export function supportedFormats(kind: MediaKind): Format[] {
  return kind === 'video' ? [...CODECS.video, RTX] : CODECS.audio;
}

export function capabilities(value: unknown): RTCRtpCapabilities | null {
  const kind = MEDIA_KINDS.find((known) => known === toText(value));
  if (!kind) return null;
  return {
    codecs: supportedFormats(kind).map((format) => describeFormat(kind, format)),
    headerExtensions: EXTENSIONS[kind].map(({ uri }) => ({ uri })),
  };
}

export function toCodec(value: RTCRtpCodec): RTCRtpCodec {
  const codec = toDictionary(value, 'a codec');
  return present({
    mimeType: toText(required(codec.mimeType, 'mimeType')),
    clockRate: toUint32(required(codec.clockRate, 'clockRate')),
    channels: optional(codec.channels, toUint16),
    sdpFmtpLine: optional(codec.sdpFmtpLine, toText),
  });
}

/** The specification's "codec dictionary match". */
export function findFormat(
  kind: MediaKind,
  formats: Format[],
  wanted: RTCRtpCodec,
): Format | undefined {
  return formats.find((format) => {
    const codec = describeFormat(kind, format);
    return (
      codec.mimeType.toLowerCase() === wanted.mimeType.toLowerCase() &&
      codec.clockRate === wanted.clockRate &&
      codec.channels === wanted.channels &&
      codec.sdpFmtpLine === wanted.sdpFmtpLine
    );
  });
}
