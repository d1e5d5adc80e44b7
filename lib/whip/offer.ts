/** What an offer must be like (RFC 9725 section 4.4). It is checked before a connection is made. */
import type { MediaStreamTrack } from '../api';
import {
  carriesMedia,
  formatsOf,
  groupsOf,
  isLive,
  isRtp,
  receives,
  sameCodec,
  sends,
  usableCodecs,
  type Description,
  type Section,
} from '../internal';
import { WhipError } from './error';

/** Audio, video and data, and some that are rejected. */
const MAX_SECTIONS = 8;

function unprocessable(problem: string): WhipError {
  return new WhipError(422, `The offer ${problem}`);
}

function mediaSections(offer: Description) {
  const media = offer.sections.filter(isLive).filter(isRtp);
  const kinds = new Set(media.map(({ kind }) => kind));
  if (offer.sections.length > MAX_SECTIONS || kinds.size < media.length) {
    throw unprocessable('may have one audio and one video section');
  }
  if (groupsOf(offer).length > 1) throw unprocessable('must have its sections in one BUNDLE group');
  return media;
}

export function checkPublisher(offer: Description): void {
  const sent = mediaSections(offer).filter(({ direction }) => sends(direction));
  if (sent.length === 0) throw unprocessable('sends neither audio nor video');
  const unusable = sent.find((section) => !usableCodecs(section.kind, section).some(carriesMedia));
  if (unusable) throw unprocessable(`has no ${unusable.kind} codec that this server takes`);
}

function checkCodec(track: MediaStreamTrack, { codecs }: Section): void {
  const formats = formatsOf(track);
  const offered = formats.some((format) => codecs.some((codec) => sameCodec(codec, format)));
  if (offered || formats.length === 0) return;
  const names = new Set(formats.map(({ name }) => name));
  throw unprocessable(`lacks the stream's ${track.kind} codec, ${[...names].join(' or ')}`);
}

/** The first track of each kind that the viewer asks for. */
export function tracksForViewer(offer: Description, live: MediaStreamTrack[]): MediaStreamTrack[] {
  const tracks = mediaSections(offer).flatMap((section) => {
    const track = live.find(({ kind }) => kind === section.kind);
    if (!track || !receives(section.direction)) return [];
    checkCodec(track, section);
    return track;
  });
  if (tracks.length === 0) throw unprocessable('receives no kind of track that the stream has');
  return tracks;
}
