/** The warnings of an `EncodedSource`: what is wrong with a stream, and what to change. */
import { isCodec, sameCodec } from '../../../codecs/supported';
import { codecOf } from '../../../codecs/table';
import type { StreamFacts } from '../../../native/source';
import type { Format } from '../../../sdp/model';

export type SourceWarning = [code: string, message: string];

export const OVERRUN: SourceWarning = [
  'source-overrun',
  'Frames are written faster than they can be sent, so some are dropped',
];

const B_FRAMES: SourceWarning = [
  'b-frames',
  'The video has B-frames, which browsers show with a stutter or not at all. Turn them off in ' +
    "the camera's settings, or encode it again with ffmpeg's -bf 0",
];

const RECOVERY_POINTS: SourceWarning = [
  'recovery-points',
  'The video has recovery points in place of IDR frames, and a browser starts only at an IDR ' +
    "frame. Turn off intra refresh and open GOPs in the camera's settings",
];

const MISCUT_FRAMES: SourceWarning = [
  'miscut-frames',
  'A write held a part of a picture, or several pictures. Write each picture whole, with all its ' +
    'slices: a FrameSplitter cuts a raw stream so',
];

export function streamWarnings({
  bFrames,
  recoveryPoints,
  miscutFrames,
}: StreamFacts): SourceWarning[] {
  return [
    ...(bFrames ? [B_FRAMES] : []),
    ...(recoveryPoints ? [RECOVERY_POINTS] : []),
    ...(miscutFrames ? [MISCUT_FRAMES] : []),
  ];
}

/** Undefined if the viewer lacks the codec altogether, which its connection warns of. */
export function profileWarning(stream: Format, agreed: Format[]): SourceWarning | undefined {
  const rules = codecOf(stream)?.profiles;
  const decoders = agreed.filter((format) => sameCodec(format, stream));
  if (!rules || decoders.length === 0 || decoders.some((each) => rules.canDecode(stream, each))) {
    return undefined;
  }
  const taken = [...new Set(decoders.map((each) => rules.describe(each)))].join(', ');
  const options = `${isCodec(stream, 'video/H264') ? '-profile:v baseline ' : ''}-pix_fmt yuv420p`;
  return [
    'profile-mismatch',
    `The ${stream.name} video has the profile ${rules.describe(stream)}, but a viewer agreed ` +
      `only to ${taken}. It is sent all the same, and may not play. Choose another profile in ` +
      `the camera's settings, or encode it again with ffmpeg's ${options}`,
  ];
}
