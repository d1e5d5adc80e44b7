/** The checks on a sender's encodings, for `addTransceiver` and `setParameters`. */
import { isDeepStrictEqual } from 'node:util';
import type { MediaKind } from '../../codecs/table';
import { checkRid } from '../../media/tracks/rid';
import {
  optional,
  present,
  required,
  toDictionary,
  toDouble,
  toEnum,
  toList,
  toText,
  toUint32,
} from '../../platform/arguments';
import { domError, expected, quote } from '../../platform/errors';
import { DEFAULT_PRIORITY, toPriority } from '../../platform/priority';
import { MAX_SIMULCAST_LAYERS, type Format } from '../../sdp/model';
import { findFormat, supportedFormats, toCodec } from './capabilities';
import type { RTCRtpEncodingParameters, RTCRtpSendParameters } from './parameters';

type Encoding = RTCRtpEncodingParameters;

const DEFAULT_ENCODING: Readonly<Encoding> = { active: true, priority: DEFAULT_PRIORITY };
const SCALABILITY_MODES = ['L1T1', 'L1T2', 'L1T3'];
const DEGRADATION_PREFERENCES = ['balanced', 'maintain-framerate', 'maintain-resolution'] as const;

export function toEncodings(values: Iterable<Encoding>, name: string): Encoding[] {
  return toList(values, name).map((value) => {
    const encoding = toDictionary(value, 'an encoding');
    const double = (key: 'maxFramerate' | 'scaleResolutionDownBy') =>
      optional(encoding[key], (number) => toDouble(number, key));
    return present({
      rid: optional(encoding.rid, toText),
      active: optional(encoding.active, Boolean) ?? true,
      codec: optional(encoding.codec, toCodec),
      maxBitrate: optional(encoding.maxBitrate, toUint32),
      maxFramerate: double('maxFramerate'),
      priority: toPriority(encoding.priority) ?? DEFAULT_PRIORITY,
      scaleResolutionDownBy: double('scaleResolutionDownBy'),
      scalabilityMode: optional(encoding.scalabilityMode, toText),
    });
  });
}

function checkRids(encodings: Encoding[]): void {
  const rids = encodings.flatMap(({ rid }) => optional(rid, checkRid) ?? []);
  if (rids.length > 0 && new Set(rids).size < encodings.length) {
    throw new TypeError('Either every encoding has a rid of its own, or none has');
  }
}

function withCheckedPictureLimits(kind: MediaKind, encoding: Encoding): Encoding {
  const { scaleResolutionDownBy = 1, maxFramerate, ...rest } = encoding;
  if (kind === 'audio') return present({ ...rest, scalabilityMode: undefined });
  if (scaleResolutionDownBy < 1) {
    throw new RangeError(expected('scaleResolutionDownBy', 'at least 1', scaleResolutionDownBy));
  }
  if (maxFramerate !== undefined && maxFramerate < 0) {
    throw new RangeError(expected('maxFramerate', 'at least 0', maxFramerate));
  }
  return { ...encoding, scaleResolutionDownBy };
}

function checkCodecs(
  kind: MediaKind,
  encodings: Encoding[],
  formats: Format[],
  error: 'OperationError' | 'InvalidModificationError',
): void {
  for (const { codec, scalabilityMode } of encodings) {
    if (kind === 'video' && !SCALABILITY_MODES.includes(scalabilityMode ?? 'L1T1')) {
      throw domError(
        error,
        expected('scalabilityMode', SCALABILITY_MODES.join(', '), scalabilityMode),
      );
    }
    if (codec && !findFormat(kind, formats, codec)) {
      throw domError(error, `The codec ${quote(codec.mimeType)} cannot be sent as it is given`);
    }
  }
}

/** Each encoding gets half the width and height of the next, and the last the full size. */
function inHalvingSizes(encodings: Encoding[]): Encoding[] {
  return encodings.map((encoding, index) => ({
    ...encoding,
    scaleResolutionDownBy: 2 ** (encodings.length - 1 - index),
  }));
}

/** For the simulcast layers that a remote offer asks for. */
export function encodingsForRids(rids: string[]): Encoding[] {
  return inHalvingSizes(rids.map((rid) => ({ rid, ...DEFAULT_ENCODING })));
}

export function initialEncodings(kind: MediaKind, given: Encoding[]): Encoding[] {
  checkRids(given);
  checkCodecs(kind, given, supportedFormats(kind), 'OperationError');
  // The specification has a sender drop the encodings beyond those that it can send at once.
  const checked = given.map((encoding) => withCheckedPictureLimits(kind, encoding));
  let kept = checked.slice(0, kind === 'video' ? MAX_SIMULCAST_LAYERS : 1);
  if (kept.length === 0) kept = [withCheckedPictureLimits(kind, DEFAULT_ENCODING)];
  if (kind === 'video' && given.every((encoding) => encoding.scaleResolutionDownBy === undefined)) {
    kept = inHalvingSizes(kept);
  }
  if (kept.length === 1) delete kept[0]?.rid;
  return kept;
}

export function toSendParameters(value: RTCRtpSendParameters): RTCRtpSendParameters {
  const parameters = toDictionary(value, 'parameters');
  return {
    codecs: toList(required(parameters.codecs, 'codecs'), 'codecs'),
    headerExtensions: toList(
      required(parameters.headerExtensions, 'headerExtensions'),
      'headerExtensions',
    ),
    rtcp: toDictionary(required(parameters.rtcp, 'rtcp'), 'rtcp'),
    encodings: toEncodings(required(parameters.encodings, 'encodings'), 'encodings'),
    transactionId: toText(required(parameters.transactionId, 'transactionId')),
    degradationPreference: optional(parameters.degradationPreference, (preference) =>
      toEnum(preference, DEGRADATION_PREFERENCES, 'degradationPreference'),
    ),
  };
}

/** The encodings of `next`, provided that nothing read-only differs from `last`. */
export function changedEncodings(
  kind: MediaKind,
  last: RTCRtpSendParameters,
  next: RTCRtpSendParameters,
  sendable: Format[],
): Encoding[] {
  for (const key of ['transactionId', 'codecs', 'headerExtensions', 'rtcp'] as const) {
    if (!isDeepStrictEqual(last[key], next[key])) {
      throw domError('InvalidModificationError', `${key} differs from the last getParameters()`);
    }
  }
  const rids = ({ encodings }: RTCRtpSendParameters) => encodings.map(({ rid }) => rid);
  if (!isDeepStrictEqual(rids(last), rids(next))) {
    throw domError('InvalidModificationError', 'Encodings cannot be added, removed or renamed');
  }
  checkCodecs(kind, next.encodings, sendable, 'InvalidModificationError');
  return next.encodings.map((encoding) => withCheckedPictureLimits(kind, encoding));
}
