import { setTimeout as delay } from 'node:timers/promises';
import { connectOverLink } from '../link-transfer.mjs';
import { quantile } from '../meters.mjs';

const LINK = { bitrate: 3_000_000, delayMs: 25, queueMs: 200 };
const DURATION_MS = 15_000;

/** @type {import('../scenario.mjs').Scenario} */
export default {
  title: 'Twenty small messages a second beside 256 KiB ones, on 3 Mbit/s with a delay of 25 ms',
  rivals: ['wrtc'],
  rows: [
    {
      figure: 'p95Ms',
      label: "A small message's delay, 95th percentile ms",
      target: { atMost: LINK.delayMs + 100 },
    },
    { figure: 'percent', label: 'Link filled by the large ones, %' },
  ],
  async measure(peerName, own) {
    const { sender, receiver } = await connectOverLink(
      { from: peerName, to: peerName, link: LINK },
      own,
    );
    await sender.call('startSending', 256 * 1024);
    await sender.call('startSmallMessages');
    await delay(DURATION_MS);
    const delaysMs = /** @type {number[]} */ (await receiver.call('delaysMs'));
    const bits = 8 * Number(await receiver.call('bytesReceived'));
    if (delaysMs.length === 0) throw new Error('No small message arrived');
    return {
      p95Ms: quantile(delaysMs, 0.95),
      percent: (100 * bits) / (DURATION_MS / 1000) / LINK.bitrate,
    };
  },
};
