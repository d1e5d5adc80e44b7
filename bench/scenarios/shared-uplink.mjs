import { launchBrowser } from '../../test/support/browser.mjs';
import {
  besideCubic,
  besideOwnChannel,
  fiveFlows,
  twoFlows,
} from '../../test/support/shared-link-cases.mjs';
import { owning } from '../scenario.mjs';

/** @import { Scenario } from '../scenario.mjs' */
/** @import { Stage } from '../../test/support/shared-link-cases.mjs' */

const SENDER = new URL('../roles/video-sender.mjs', import.meta.url);

/** @type {Scenario} */
export default {
  title:
    'Video to Chromium on a shared uplink of 3 Mbit/s, with a 50 ms round trip and a 200 ms queue',
  rivals: ['wrtc'],
  onRequest: true,
  rows: [
    {
      figure: 'video',
      label: 'Beside its own bulk channel: its share, %',
      target: { atLeast: 40 },
    },
    { figure: 'both', label: 'The same: both shares, %', target: { atLeast: 85 } },
    { figure: 'queueMs', label: 'The same: p95 of the queue, ms', target: { atMost: 100 } },
    { figure: 'besideTcp', label: 'Beside CUBIC: its share, %', target: { atLeast: 25 } },
    { figure: 'besideTcp', label: 'The same', target: { atMost: 70 } },
    { figure: 'queueAfterMs', label: 'p95 of the queue 10 s after, ms', target: { atMost: 100 } },
    { figure: 'ratio', label: 'Two videos: the larger over the smaller', target: { atMost: 1.5 } },
    { figure: 'jain', label: "Five videos: Jain's index", target: { atLeast: 0.9 } },
  ],
  async measure(peerName, ownBrowser) {
    const browser = ownBrowser(await launchBrowser('chromium'));
    /** @type {<Result>(run: (stage: Stage) => Promise<Result>) => Promise<Result>} */
    const staged = (run) => owning((own) => run({ browser, own, sender: [SENDER, peerName] }));
    const { video, both, queueMs } = await staged(besideOwnChannel);
    const { video: besideTcp, queueAfterMs } = await staged(besideCubic);
    const { ratio } = await staged((stage) => twoFlows([stage, stage]));
    const { jain } = await staged(fiveFlows);
    return { video, both, queueMs, besideTcp, queueAfterMs, ratio, jain };
  },
};
