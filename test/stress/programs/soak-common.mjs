import { syntheticClip } from '../../support/synthetic-clip.mjs';
import { until } from '../../support/until.mjs';

/** 60 kbit/s, in frames of two packets. */
export const thinClip = syntheticClip({ frameBytes: 1500, fps: 5, length: 25 });

/** Makes the offer or the answer, and resolves with its text once the candidates are in it. */
export async function describe(pc) {
  await pc.setLocalDescription();
  await until(() => pc.iceGatheringState === 'complete');
  return pc.localDescription.sdp;
}

/**
 * The plan of a soak, which both of its programs are given as JSON:
 *
 *   seats            how many viewers there are at a time
 *   warmUpMs         how long to run before measuring
 *   warmUpStayMs     how long a viewer stays on average, during the warm-up
 *   stayMs           the same, afterwards
 *   samples          how many to take
 *   sampleMs         the least time from one sample to the next
 *   sampleViewers    the least number of new viewers from one sample to the next
 */
export const readPlan = () => JSON.parse(process.argv[2]);
