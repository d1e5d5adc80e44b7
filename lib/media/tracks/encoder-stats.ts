/** An encoder's stats, and sums of them: senders share encoders, and move from one to another. */
import type { NativeEncoderStats } from '../../native/video';

/** A source of encoded frames knows only some of these. */
export interface VideoEncoderStats extends Partial<NativeEncoderStats> {
  framesEncoded: number;
  keyFramesEncoded: number;
}

/** The rest of the numbers are counters. */
const GAUGES = new Set(['targetBitrate']);

function combine<Stats extends object>(earlier: Stats, later: Stats, sign: 1 | -1): Stats {
  const result = { ...later } as Record<string, unknown>;
  for (const [name, value] of Object.entries(earlier) as [string, unknown][]) {
    if (typeof value === 'number' && !GAUGES.has(name)) {
      result[name] = Number(result[name] ?? 0) + sign * value;
    } else if (typeof value === 'object' && value !== null) {
      result[name] = combine(value, result[name] ?? {}, sign);
    }
  }
  return result as Stats;
}

export function encoderStatsSince(
  earlier: VideoEncoderStats,
  later: VideoEncoderStats,
): VideoEncoderStats {
  return combine(earlier, later, -1);
}

/** The counters of both, and the present state of the later. */
export function addEncoderStats(
  earlier: VideoEncoderStats | undefined,
  later: VideoEncoderStats | undefined,
): VideoEncoderStats | undefined {
  return earlier ? combine(earlier, later ?? { framesEncoded: 0, keyFramesEncoded: 0 }, 1) : later;
}
