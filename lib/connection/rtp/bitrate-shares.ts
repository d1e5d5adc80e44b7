/** How the layers of one sender divide its bitrate. */
import type { SenderSettings } from '../../native/settings';
import type { RTCRtpEncodingParameters } from './parameters';

/** In bits per second. A larger layer pauses if it would leave the smallest less than this. */
const MIN_LAYER_BITRATE = 30_000;
/** Half the width and height needs about 40% of the bits, not a quarter. */
const BITRATE_EXPONENT = 1.3;

type Share = Pick<SenderSettings, 'maxBitrate' | 'weight' | 'pauseBelowBitrate' | 'priority'>;

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function shareBitrate(
  encodings: RTCRtpEncodingParameters[],
  sectionMaxBitrate = Infinity,
): Share[] {
  const needs = encodings.map(({ active, scaleResolutionDownBy = 1 }) =>
    active ? scaleResolutionDownBy ** -BITRATE_EXPONENT : 0,
  );
  const least = Math.min(...needs.filter((need) => need > 0));
  return encodings.map(({ maxBitrate = Infinity }, index) => {
    const need = needs[index] ?? 0;
    const weight = need > 0 ? need / sum(needs) : 1;
    const limit = Math.min(maxBitrate, sectionMaxBitrate * weight);
    const upToThis = sum(needs.filter((other) => other <= need));
    return {
      maxBitrate: limit < Infinity ? limit : undefined,
      weight,
      priority: encodings[0]?.priority,
      pauseBelowBitrate:
        need > least
          ? Math.min((MIN_LAYER_BITRATE * upToThis) / least, Number.MAX_SAFE_INTEGER)
          : 0,
    };
  });
}
