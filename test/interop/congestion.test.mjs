// @real-time It measures a link.
/* global sendBusyPicture -- used in the page */
import assert from 'node:assert/strict';
import { useCalls } from '../support/call.mjs';
import { videoClip } from '../support/clips.mjs';
import { connect } from '../support/signalling.mjs';
import { stats } from '../support/stats.mjs';
import { record, until } from '../support/until.mjs';

const [FAST, SLOW] = [3_000_000, 500_000];
const FPS = 30;

describe('congestion control with Chromium', function () {
  this.timeout(120_000);
  const { newNode, newPage, newRelay, play } = useCalls('chromium');

  for (const feedback of ['transport-wide feedback', 'REMB']) {
    it(`lets Chromium pass 1.5 Mbit/s within 15 s by ${feedback}, on an unread track`, async () => {
      const [node, page, relay] = [newNode(), await newPage(), newRelay({ delayMs: 10 })];
      await page.run(() => sendBusyPicture(2_500_000));
      const editSdp = (sdp) =>
        feedback === 'REMB' ? sdp.replace(/a=.*(transport-(wide-)?cc|ccfb).*\r\n/g, '') : sdp;
      await connect(page, node, { editCandidate: relay.editCandidate, editSdp });
      const samples = [];
      await until(
        async () => {
          const { timestamp, bytesReceived, retransmittedBytesReceived } = await stats(
            node,
            'inbound-rtp',
          );
          const bits = (bytesReceived - retransmittedBytesReceived) * 8;
          samples.push({ timestamp, bits });
          const earlier = samples.findLast((sample) => sample.timestamp <= timestamp - 2000);
          return (
            earlier && ((bits - earlier.bits) * 1000) / (timestamp - earlier.timestamp) > 1_500_000
          );
        },
        { timeoutMs: 15_000, what: '1.5 Mbit/s over two seconds' },
      );
    });
  }

  async function sendThroughBottleneck() {
    const [node, page, relay] = [newNode(), await newPage(), newRelay({ delayMs: 25 })];
    const link = Object.assign(relay.from(node), { bitrate: FAST, queueMs: 300 });
    const player = await play(videoClip('video/VP8', { width: 160, height: 120, bitrate: 50_000 }));
    const targets = record(player.source, 'targetbitrate', ({ bitrate }) => bitrate);
    node.addTrack(player.track);
    await connect(node, page, { editCandidate: relay.editCandidate });

    /** The share of the link in use, and the 95th percentile of its queue, over the next seconds. */
    async function measure(seconds) {
      const [startMs, startBytes, end] = [
        performance.now(),
        link.counts.deliveredBytes,
        player.framesWritten + seconds * FPS,
      ];
      const backlogs = [];
      link.tamper = (packet) => {
        backlogs.push(link.backlogMs);
        return [packet];
      };
      await until(() => player.framesWritten >= end);
      const bitrate =
        ((link.counts.deliveredBytes - startBytes) * 8000) / (performance.now() - startMs);
      return {
        use: bitrate / link.bitrate,
        queueMs: backlogs.sort((a, b) => a - b)[Math.floor(backlogs.length * 0.95)],
      };
    }
    return { link, player, targets, measure };
  }

  it('follows a link that steps from 3 to 0.5 to 3 Mbit/s', async () => {
    const { link, player, targets, measure } = await sendThroughBottleneck();
    player.paddedBitrate = targets.at(-1) ?? 300_000;
    player.source.ontargetbitrate = ({ bitrate }) => (player.paddedBitrate = bitrate);
    async function checkSteady() {
      const { use, queueMs } = await measure(8);
      const report = `At ${link.bitrate} bit/s: ${JSON.stringify({ use, queueMs })}`;
      assert.ok(use >= 0.8 && queueMs < 100, report);
    }

    await until(() => targets.at(-1) >= 0.8 * FAST, { timeoutMs: 15_000 });
    await checkSteady();
    link.bitrate = SLOW;
    await until(() => targets.at(-1) < SLOW, { timeoutMs: 2000 });
    await measure(4);
    await checkSteady();
    link.bitrate = FAST;
    await until(() => targets.at(-1) >= 0.8 * FAST, { timeoutMs: 15_000 });
  });

  it('neither runs away nor collapses under a fixed 300 kbit/s source', async () => {
    const { player, targets, measure } = await sendThroughBottleneck();
    player.paddedBitrate = 300_000;
    await measure(10);
    assert.ok(targets.at(-1) >= 300_000 && Math.max(...targets) <= 1.2 * FAST, targets.join());
  });
});
