/**
 * All that the sub-paths use beyond the public API. It is not among the package's exports. Before
 * adding a name, see whether the public API does the job, or ought to.
 */
import {
  checkInitialConfiguration,
  toConfiguration,
  type Configuration,
  type RTCConfiguration,
} from './connection/configuration/configuration';

// So that the sub-paths' classes check arguments and fire events exactly as the root's do.
export {
  checkBoolean,
  checkBytes,
  checkInteger,
  optional,
  present,
  required,
  toDictionary,
  toEnum,
  toInstance,
  toList,
} from './platform/arguments';
export { expected, quote } from './platform/errors';
export { TypedEventTarget, type EventHandler } from './platform/event-target';
export { defineEventTarget, fireWith } from './platform/events';
export { defineInterface } from './platform/interface';
export { queueTask } from './platform/tasks';

// For those that own connections: the standard has no event for `close()`, and they reconnect.
export { afterClose } from './platform/after-close';
export { Backoff } from './platform/backoff';

// To refuse bad options at once, and not when a connection, source or reader is later made of them.
export { parseServerUrl } from './connection/configuration/server-url';
export { checkPcmFormat } from './media/formats/pcm-checks';
export { MAX_CACHE_BYTES } from './media/sources/encoded/encoded-source';
export type { Configuration };

/** Throws what `new RTCPeerConnection(given)` would, or returns a copy with the defaults. */
export function checkConfiguration(given: RTCConfiguration | undefined): Configuration {
  const configuration = toConfiguration(given);
  checkInitialConfiguration(configuration);
  return configuration;
}

// The API has SDP only as text. WHIP vets offers and trickles fragments, and KVS shortens offers.
export { parseCandidate } from './sdp/candidate';
export { receives, sends } from './sdp/direction';
export { groupsOf } from './sdp/groups';
export { Attributes, joinLines, MAX_SDP_LENGTH, splitSdp } from './sdp/lines';
export { isLive, isRtp, sameCredentials } from './sdp/model';
export type { Description, Format, IceCredentials, Section } from './sdp/model';
export { parseSdp } from './sdp/parse';
export { writeSdp } from './sdp/write';

// To judge the codecs of an offer or a file by the same rules as negotiation.
export { h264Format, profileOf } from './codecs/h264';
export { suitedFirst, usableCodecs, withRepairCodecs } from './codecs/selection';
export { carriesMedia, sameCodec } from './codecs/supported';
export {
  codecOfMimeType,
  KNOWN_CODECS,
  MEDIA_KINDS,
  type KnownCodec,
  type MediaKind,
} from './codecs/table';

// Containers have to state what is inside the frames.
export { opusDurationUs, pictureSizeOf, toLengthPrefixed } from './media/formats/bitstream';
export { MAX_PAYLOAD_BYTES } from './native/contract';

// What MediaStreamTrack does not tell, and the clock that puts unrelated tracks on one timeline.
export {
  formatsOf,
  ownerOf,
  timestampOriginOf,
  warnOwnerOf,
  whenFinished,
} from './media/tracks/track-internals';
export { mediaTimeUs } from './media/sources/media-clock';

// What wrtc offers and our own API does not, for `nonstandard`.
export { convertPicture } from './media/formats/convert-picture';
export { VariablePcmSource } from './media/sources/audio/variable-pcm-source';
