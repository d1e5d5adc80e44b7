/** The codecs and header extensions that we carry, with the numbers that we propose for them. */
import type { ExtensionIds } from '../native/settings';
import { FEEDBACK, type Codec, type Extension, type Format } from '../sdp/model';
import { codecOf, KNOWN_CODECS, type MediaKind, type MimeType } from './table';

export interface SupportedCodec extends Codec {
  mimeType: MimeType;
  rtxPayloadType?: number;
}

export const RTX: Format = { name: 'rtx', clockRate: 90000 };

function offersOf(kind: MediaKind): SupportedCodec[] {
  return KNOWN_CODECS.filter((codec) => codec.kind === kind).flatMap(
    ({ mimeType, name, channels, feedback = [], offers }) =>
      offers.map((offer) =>
        kind === 'audio'
          ? { ...offer, mimeType, name, channels, feedback }
          : {
              ...offer,
              mimeType,
              name,
              feedback: [...FEEDBACK],
              rtxPayloadType: offer.payloadType + 1,
            },
      ),
  );
}

export const CODECS = { audio: offersOf('audio'), video: offersOf('video') };

export interface SupportedExtension extends Extension {
  name: keyof ExtensionIds;
}

const COMMON_EXTENSIONS: SupportedExtension[] = [
  {
    name: 'absoluteSendTime',
    id: 2,
    uri: 'http://www.webrtc.org/experiments/rtp-hdrext/abs-send-time',
  },
  {
    name: 'transportSequence',
    id: 3,
    uri: 'http://www.ietf.org/id/draft-holmer-rmcat-transport-wide-cc-extensions-01',
  },
  { name: 'mid', id: 4, uri: 'urn:ietf:params:rtp-hdrext:sdes:mid' },
];

export const EXTENSIONS: Record<MediaKind, SupportedExtension[]> = {
  audio: [
    { name: 'audioLevel', id: 1, uri: 'urn:ietf:params:rtp-hdrext:ssrc-audio-level' },
    ...COMMON_EXTENSIONS,
  ],
  video: [
    ...COMMON_EXTENSIONS,
    { name: 'rid', id: 10, uri: 'urn:ietf:params:rtp-hdrext:sdes:rtp-stream-id' },
    { name: 'repairedRid', id: 11, uri: 'urn:ietf:params:rtp-hdrext:sdes:repaired-rtp-stream-id' },
    { name: 'orientation', id: 13, uri: 'urn:3gpp:video-orientation' },
  ],
};

export function isCodec(format: Format, mimeType: MimeType): boolean {
  return codecOf(format)?.mimeType === mimeType;
}

export function isRtx(format: Format): boolean {
  return format.name.toLowerCase() === RTX.name;
}

/** Whether the format carries sound or pictures, as opposed to tones or repairs. */
export function carriesMedia(format: Format): boolean {
  return !isRtx(format) && !isCodec(format, 'audio/telephone-event');
}

/** Equal for two formats that mean the same, however they are spelled. */
export function formatKey(format: Format): string {
  const profile = codecOf(format)?.profiles?.key(format) ?? '';
  return `${format.name.toLowerCase()}/${format.clockRate}/${profile}`;
}

export function sameCodec(a: Format, b: Format): boolean {
  return a.name.toLowerCase() === b.name.toLowerCase() && a.clockRate === b.clockRate;
}
