import { CHROMIUM, LINK_BITRATE, connectOverLink, percentOfLink } from '../link-transfer.mjs';
import { owning } from '../scenario.mjs';

/** @import { Figures, Scenario } from '../scenario.mjs' */

const DURATION_MS = 10_000;
const CASES = [false, true].flatMap((toBrowser) =>
  [
    { percent: 1, atLeast: 70 },
    { percent: 3, atLeast: 50 },
  ].map((loss) => ({
    ...loss,
    toBrowser,
    label: `Link filled at ${loss.percent}% loss, to ${toBrowser ? 'Chromium' : 'itself'}, %`,
  })),
);

/** @type {Scenario} */
export default {
  title: 'A data channel on a 20 Mbit/s link with a 50 ms round trip and loss both ways, for 10 s',
  rivals: ['wrtc'],
  rows: CASES.map(({ label, atLeast }) => ({ figure: label, label, target: { atLeast } })),
  async measure(peerName) {
    /** @type {Figures} */
    const figures = {};
    for (const { label, percent, toBrowser } of CASES) {
      const link = { bitrate: LINK_BITRATE, delayMs: 25, queueMs: 50, loss: percent / 100 };
      const settings = { from: peerName, to: toBrowser ? CHROMIUM : peerName, link };
      figures[label] = await owning(async (own) =>
        percentOfLink(await connectOverLink(settings, own), DURATION_MS),
      );
    }
    return figures;
  },
};
