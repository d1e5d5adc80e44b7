import { LINK_BITRATE, connectOverLink, percentOfLink } from '../link-transfer.mjs';
import { owning } from '../scenario.mjs';

/** @import { Figures, Scenario } from '../scenario.mjs' */

const ROUND_TRIPS_MS = [60, 200];
const DURATION_MS = 30_000;

/** @type {Scenario} */
export default {
  title: 'A data channel on a 20 Mbit/s link that queues one round trip, for 30 s',
  rivals: ['wrtc'],
  rows: ROUND_TRIPS_MS.map((roundTripMs) => ({
    figure: String(roundTripMs),
    label: `Link filled at ${roundTripMs} ms, %`,
    target: { atLeast: 70 },
  })),
  async measure(peerName) {
    /** @type {Figures} */
    const figures = {};
    for (const roundTripMs of ROUND_TRIPS_MS) {
      const link = { bitrate: LINK_BITRATE, delayMs: roundTripMs / 2, queueMs: roundTripMs };
      figures[roundTripMs] = await owning(async (own) =>
        percentOfLink(
          await connectOverLink({ from: peerName, to: peerName, link }, own),
          DURATION_MS,
        ),
      );
    }
    return figures;
  },
};
