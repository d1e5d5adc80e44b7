/** The parameters of VP9, AV1 and H.265. Frames only pass through, so every profile will do. */
import type { Format } from '../sdp/model';
import { formatParameter } from './parameters';
import type { ProfileRules } from './profile-rules';

interface Numbering {
  parameter: string;
  /** The profile of a format that names none. */
  absent: string;
  /** What an answer repeats besides the profile. The rest describes only the offerer's stream. */
  echoed?: string[];
  /** Whether a decoder of one profile plays another. */
  includes?: (decoder: string, stream: string) => boolean;
}

function rulesOf({ parameter, absent, echoed = [], includes }: Numbering): ProfileRules {
  const profileOf = (format: Format) => formatParameter(format, parameter) ?? absent;
  return {
    parameter,
    usable: (listed) => listed,
    key: profileOf,
    answer(offered) {
      const pairs = [parameter, ...echoed].flatMap((name) => {
        const value = formatParameter(offered, name);
        return value && /^\w+$/.test(value) ? `${name}=${value.toUpperCase()}` : [];
      });
      return pairs.length > 0 ? pairs.join(';') : undefined;
    },
    stated: ({ profile }) => `${parameter}=${profile}`,
    distance: (stream, decoder) => Number(profileOf(stream) !== profileOf(decoder)),
    canDecode(stream, decoder) {
      const [taken, needed] = [profileOf(decoder), profileOf(stream)];
      return taken === needed || includes?.(taken, needed) === true;
    },
    describe: profileOf,
  };
}

export const VP9_PROFILES = rulesOf({ parameter: 'profile-id', absent: '0' });

export const AV1_PROFILES = rulesOf({
  parameter: 'profile',
  absent: '0',
  echoed: ['level-idx', 'tier'],
  includes: (decoder, stream) => Number(decoder) >= Number(stream),
});

const H265_MAIN = '1';
const H265_MAIN_10 = '2';

/** Packets that may come out of decoding order have a field that we do not read. */
const isInterleaved = (format: Format) => Number(formatParameter(format, 'sprop-max-don-diff')) > 0;

export const H265_PROFILES: ProfileRules = {
  ...rulesOf({
    parameter: 'profile-id',
    absent: H265_MAIN,
    echoed: ['level-id', 'tier-flag', 'tx-mode'],
    includes: (decoder, stream) => decoder === H265_MAIN_10 && stream === H265_MAIN,
  }),
  usable: (listed) => listed.filter((format) => !isInterleaved(format)),
};
