/**
 * Every codec, described once and known by its MIME type. The core has the same list (WEIR_CODECS
 * in weir_types.h), and test/unit/native-contract.test.mjs compares the two.
 */
import type { Feedback, Format } from '../sdp/model';
import { H264_PROFILES, h264Format } from './h264';
import { AV1_PROFILES, H265_PROFILES, VP9_PROFILES } from './numbered-profiles';
import type { ProfileRules } from './profile-rules';

export const MEDIA_KINDS = ['audio', 'video'] as const;
export type MediaKind = (typeof MEDIA_KINDS)[number];

export interface CodecDescription {
  /** What an offer lists. For video, the payload type after each is that of its RTX. */
  offers: [OfferedFormat, ...OfferedFormat[]];
  channels?: number;
  /** For audio. Video takes every kind. */
  feedback?: Feedback[];
  profiles?: ProfileRules;
  /** Whether its frames are NAL units, and so have parameter sets and can come as Annex B. */
  nalUnits?: boolean;
  /** Whether a `VideoSource` can encode it. */
  encodable?: boolean;
  /** Whether Chromium and Firefox play it with no help from the hardware. */
  playsInBrowsers?: boolean;
  /** How files hold it, if they can. */
  container?: {
    /** mediabunny's name for it. */
    name: 'opus' | 'avc' | 'hevc' | 'vp8' | 'vp9' | 'av1';
    /** Any valid one (RFC 6381). A recording's true one is read from its first keyframe. */
    codecString: string;
    inWebm?: boolean;
  };
  /** ffmpeg's name for it, if the command may copy it. */
  ffmpegName?: string;
}

interface OfferedFormat {
  payloadType: number;
  clockRate: number;
  parameters?: string | undefined;
}

const video = (payloadType: number, parameters?: string) => ({
  payloadType,
  clockRate: 90000,
  parameters,
});
const h264 = (payloadType: number, id: string) => video(payloadType, h264Format(id).parameters);

/** In the order of our preference. */
const TABLE = {
  'audio/opus': {
    offers: [{ payloadType: 111, clockRate: 48000, parameters: 'minptime=10;useinbandfec=1' }],
    channels: 2,
    feedback: ['transport-cc'],
    container: { name: 'opus', codecString: 'opus', inWebm: true },
    ffmpegName: 'opus',
  },
  'audio/PCMU': { offers: [{ payloadType: 0, clockRate: 8000 }] },
  'audio/PCMA': { offers: [{ payloadType: 8, clockRate: 8000 }] },
  'audio/telephone-event': {
    offers: [
      { payloadType: 110, clockRate: 48000 },
      { payloadType: 126, clockRate: 8000 },
    ],
  },
  'video/VP8': {
    offers: [video(96)],
    encodable: true,
    playsInBrowsers: true,
    container: { name: 'vp8', codecString: 'vp8', inWebm: true },
    ffmpegName: 'vp8',
  },
  'video/H264': {
    offers: [h264(98, '42e01f'), h264(100, '42001f'), h264(102, '4d001f'), h264(104, '64001f')],
    profiles: H264_PROFILES,
    nalUnits: true,
    encodable: true,
    playsInBrowsers: true,
    container: { name: 'avc', codecString: 'avc1.42e01f' },
    ffmpegName: 'h264',
  },
  'video/VP9': {
    offers: [video(106, 'profile-id=0')],
    profiles: VP9_PROFILES,
    encodable: true,
    playsInBrowsers: true,
    container: { name: 'vp9', codecString: 'vp09.00.10.08', inWebm: true },
    ffmpegName: 'vp9',
  },
  'video/AV1': {
    offers: [video(108, 'profile=0')],
    profiles: AV1_PROFILES,
    playsInBrowsers: true,
    container: { name: 'av1', codecString: 'av01.0.00M.08', inWebm: true },
    ffmpegName: 'av1',
  },
  'video/H265': {
    offers: [video(112, 'profile-id=1;level-id=153')],
    profiles: H265_PROFILES,
    nalUnits: true,
    container: { name: 'hevc', codecString: 'hev1.1.6.L93' },
    ffmpegName: 'hevc',
  },
} satisfies Record<`${MediaKind}/${string}`, CodecDescription>;

export type MimeType = keyof typeof TABLE;

export interface KnownCodec extends CodecDescription {
  mimeType: MimeType;
  kind: MediaKind;
  /** As SDP has it: the MIME type without its kind. */
  name: string;
}

export const KNOWN_CODECS: readonly KnownCodec[] = Object.entries(TABLE).map(
  ([mimeType, description]) => {
    const [kind, name] = mimeType.split('/') as [MediaKind, string];
    return { mimeType: mimeType as MimeType, kind, name, ...description };
  },
);

const BY_NAME = new Map(KNOWN_CODECS.map((codec) => [codec.name.toLowerCase(), codec]));
const BY_MIME_TYPE = new Map(KNOWN_CODECS.map((codec) => [codec.mimeType.toLowerCase(), codec]));

/** Undefined for RTX, and for what we do not carry. */
export function codecOf(format: Format): KnownCodec | undefined {
  return BY_NAME.get(format.name.toLowerCase());
}

/** In any case. */
export function codecOfMimeType(mimeType: string): KnownCodec | undefined {
  return BY_MIME_TYPE.get(mimeType.toLowerCase());
}
