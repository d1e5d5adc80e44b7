// @real-time Repairs must arrive before their deadline.
import assert from 'node:assert/strict';
import { useCalls } from '../support/call.mjs';
import { videoClip } from '../support/clips.mjs';
import { decodeVideo } from '../support/decode.mjs';
import { connect } from '../support/signalling.mjs';
import { stats } from '../support/stats.mjs';
import { record, until } from '../support/until.mjs';

const FRAMES = 400;

describe('video with Chromium at 5% loss and an 80 ms round trip', function () {
  this.timeout(60_000);
  const { newNode, newPage, newRelay, play } = useCalls('chromium');

  /** Loses packets while `FRAMES` are sent, and then checks that 99% of all have arrived. */
  async function checkDelivery(relay, { sent, stop, arrived }) {
    // A receiver cannot tell that the first or the last packets of a stream are missing, so the
    // stream begins and ends without loss.
    await until(async () => (await arrived()) > 0);
    relay.set({ loss: 0.05 });
    await until(async () => (await sent()) >= FRAMES, { timeoutMs: 40_000 });

    relay.set({ loss: 0 });
    await until(async () => (await sent()) >= FRAMES + 5);
    await stop();
    let share;
    await until(async () => (share = (await arrived()) / (await sent())) >= 0.99, {
      timeoutMs: 5000,
    }).catch(() => assert.fail(`The share that arrived is ${share}`));
  }

  it('arrives at Chromium', async () => {
    const [node, page, relay] = [newNode(), await newPage(), newRelay({ delayMs: 40 })];
    const player = await play(videoClip(), { paused: true });
    node.addTrack(player.track);
    await connect(node, page, { editCandidate: relay.editCandidate });
    player.start();
    await checkDelivery(relay, {
      sent: () => player.framesWritten,
      stop: () => player.stop(),
      arrived: async () => (await stats(page, 'inbound-rtp')).framesReceived,
    });
    assert.ok((await stats(page, 'inbound-rtp')).retransmittedPacketsReceived > 20);
  });

  it('arrives from Chromium, and decodes', async () => {
    const [node, page, relay] = [newNode(), await newPage(), newRelay({ delayMs: 40 })];
    await page.run(() => void pc.addTransceiver('video'));
    await connect(page, node, { editCandidate: relay.editCandidate });
    const frames = record(node.getReceivers()[0], 'frame', ({ frame }) => frame);
    await page.run(async () => {
      const stream = await navigator.mediaDevices.getUserMedia({ video: true });
      await pc.getSenders()[0].replaceTrack(stream.getTracks()[0]);
    });
    await checkDelivery(relay, {
      sent: async () => (await stats(page, 'outbound-rtp')).framesSent,
      stop: () => page.run(() => pc.getSenders()[0].replaceTrack(null)),
      arrived: () => frames.length,
    });
    const arrived = [...frames];
    assert.equal((await decodeVideo(arrived)).pictures, arrived.length);
    assert.ok((await stats(page, 'outbound-rtp')).retransmittedPacketsSent > 10);
  });
});
