/** What the parameters of H.264 mean (RFC 6184 section 8.1). */
import type { Format } from '../sdp/model';
import { formatParameter } from './parameters';
import type { ProfileRules } from './profile-rules';

export type Profile = 'constrained-baseline' | 'baseline' | 'main' | 'constrained-high' | 'high';

const BASELINE_IDC = 0x42;
const MAIN_IDC = 0x4d;
const EXTENDED_IDC = 0x58;
const HIGH_IDC = 0x64;
/** High 10, High 4:2:2 and High 4:4:4 Predictive. */
const DEEPER_THAN_HIGH = /^(6e|7a|f4)/;
const KEEPS_TO_BASELINE = 0x80;
const KEEPS_TO_MAIN = 0x40;
const PROGRESSIVE_WITHOUT_B_SLICES = 0x0c;

/** What browsers take a missing profile-level-id for. */
const DEFAULT_PROFILE_LEVEL_ID = '42e01f';

/** The profiles whose decoders can play a stream of each profile, the closest first. */
const DECODERS: Record<Profile, Profile[]> = {
  'constrained-baseline': ['constrained-baseline', 'baseline', 'main', 'constrained-high', 'high'],
  baseline: ['baseline'],
  main: ['main', 'high'],
  'constrained-high': ['constrained-high', 'high'],
  high: ['high'],
};
const THROUGH_HIGH_444 = Object.keys(DECODERS).length;
const UNPLAYABLE = THROUGH_HIGH_444 + 1;

function profileLevelId(format: Format): string {
  return formatParameter(format, 'profile-level-id') ?? DEFAULT_PROFILE_LEVEL_ID;
}

/** One profile can be spelled in several ways (table 5 of the RFC). */
export function profileOf(format: Format): Profile | undefined {
  const id = profileLevelId(format);
  if (!/^[0-9a-f]{6}$/.test(id)) return undefined;
  const [idc, constraints = 0] = Buffer.from(id, 'hex');
  if (idc === HIGH_IDC) {
    const constrained =
      (constraints & PROGRESSIVE_WITHOUT_B_SLICES) === PROGRESSIVE_WITHOUT_B_SLICES;
    return constrained ? 'constrained-high' : 'high';
  }
  if (idc !== BASELINE_IDC && idc !== MAIN_IDC && idc !== EXTENDED_IDC) return undefined;
  const baseline = idc === BASELINE_IDC || (constraints & KEEPS_TO_BASELINE) !== 0;
  const main = idc === MAIN_IDC || (constraints & KEEPS_TO_MAIN) !== 0;
  if (baseline) return main ? 'constrained-baseline' : 'baseline';
  return main ? 'main' : undefined;
}

/** It includes High, for which it is all that Chromium offers when it decodes in software. */
function isHigh444(format: Format): boolean {
  return /^f400[0-9a-f]{2}$/.test(profileLevelId(format));
}

function packetizationMode(format: Format): string {
  return formatParameter(format, 'packetization-mode') ?? '0';
}

export function h264Format(id: string, mode = '1'): Format {
  const parameters = `level-asymmetry-allowed=1;packetization-mode=${mode};profile-level-id=${id}`;
  return { name: 'H264', clockRate: 90000, parameters };
}

/** From 0, when `decoder` has the very profile of `stream`, to 6, when it may not play it. */
function profileDistance(stream: Format, decoder: Format): number {
  const from = profileOf(stream);
  if (isHigh444(decoder)) {
    const included = from ? from !== 'baseline' : DEEPER_THAN_HIGH.test(profileLevelId(stream));
    return included ? THROUGH_HIGH_444 : UNPLAYABLE;
  }
  const to = profileOf(decoder);
  const distance = from && to ? DECODERS[from].indexOf(to) : -1;
  return distance < 0 ? UNPLAYABLE : distance;
}

export const H264_PROFILES: ProfileRules = {
  parameter: 'profile-level-id',
  usable(listed) {
    const known = listed.filter((format) => profileOf(format) !== undefined || isHigh444(format));
    // We fragment, which only mode 1 allows. Devices that name no mode mostly mean that one.
    const mode = known.some((format) => packetizationMode(format) === '1') ? '1' : '0';
    return known.filter((format) => packetizationMode(format) === mode);
  },
  key: (format) => `${profileOf(format) ?? 'other'}/${packetizationMode(format)}`,
  answer: (offered) => h264Format(profileLevelId(offered), packetizationMode(offered)).parameters,
  stated: ({ profile, constraints, level }) =>
    h264Format(Buffer.of(profile, constraints, level).toString('hex')).parameters,
  distance: profileDistance,
  canDecode: (stream, decoder) => profileDistance(stream, decoder) < UNPLAYABLE,
  describe: (format) => profileOf(format) ?? `profile-level-id=${profileLevelId(format)}`,
};
