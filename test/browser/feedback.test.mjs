// @real-time Chromium's estimate and keyframe requests follow its load.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { decodesVideo, useCalls } from '../support/call.mjs';
import { videoClip } from '../support/clips.mjs';
import { packetKind } from '../support/relay.mjs';
import { connect } from '../support/signalling.mjs';
import { selectedPair, stats } from '../support/stats.mjs';
import { record, until } from '../support/until.mjs';

const without = (pattern) => (sdp) =>
  sdp
    .split('\r\n')
    .filter((line) => !pattern.test(line))
    .join('\r\n');

describe('RTCP feedback with Chromium', () => {
  const { newNode, newPage, newRelay, play } = useCalls('chromium');

  it('raises pictureloss and keyframerequest when Chromium cannot decode, and recovers', async () => {
    const [node, page, relay, player] = [
      newNode(),
      await newPage(),
      newRelay(),
      await play(videoClip('video/VP8', { seconds: 8 })),
    ];
    const sender = node.addTrack(player.track);
    await connect(node, page, { editCandidate: relay.editCandidate, editSdp: without(/ nack$/) });
    await decodesVideo(page, 5);

    const requestsBefore = player.keyFrameRequests;
    const { ssrc, pliCount } = await stats(node, 'outbound-rtp');
    const { keyFramesDecoded } = await stats(page, 'inbound-rtp');
    const isMedia = (packet) => packetKind(packet) === 'rtp' && packet.readUInt32BE(8) === ssrc;
    let count = 0;
    relay.from(node).tamper = (packet) => (isMedia(packet) && count++ % 30 === 0 ? [] : [packet]);
    await once(sender, 'pictureloss');
    relay.from(node).tamper = (packet) => [packet];
    await until(() => player.keyFrameRequests > requestsBefore);
    await decodesVideo(page, 10);
    assert.ok((await stats(page, 'inbound-rtp')).keyFramesDecoded > keyFramesDecoded);
    await until(async () => {
      const [ours, theirs] = [await stats(node, 'outbound-rtp'), await stats(page, 'inbound-rtp')];
      return ours.pliCount > pliCount && ours.pliCount === theirs.pliCount;
    });
  });

  it("raises bandwidthestimation with Chromium's REMB figure", async () => {
    const [node, page] = [newNode(), await newPage()];
    const sender = node.addTrack((await play(videoClip('video/VP8', { bitrate: 400_000 }))).track);
    const estimates = record(sender, 'bandwidthestimation', ({ bitrate }) => bitrate);
    await connect(node, page, { editSdp: without(/transport-(wide-)?cc|ccfb/) });
    // Chromium's statistics show the figure that it sends. It rises, so no constant matches twice.
    const matched = new Set();
    await until(async () => {
      const { availableIncomingBitrate: theirs } = await selectedPair(page);
      const ours = estimates.find((bitrate) => Math.abs(bitrate / theirs - 1) < 0.001);
      if (ours) matched.add(ours);
      return matched.size === 2;
    });
  });

  for (const request of ['pliCount', 'firCount']) {
    it(`gets a keyframe from requestKeyFrame(), which Chromium counts in ${request}`, async () => {
      const [node, page] = [newNode(), await newPage()];
      await page.run(() => addCamera());
      await connect(page, node, request === 'firCount' ? { editSdp: without(/ nack pli$/) } : {});
      const [receiver] = node.getReceivers();
      const keyFrames = record(receiver, 'frame', ({ frame }) => frame.keyFrame);
      await until(() => keyFrames.length > 30);
      const counts = async () => {
        const { pliCount, firCount } = await stats(page, 'outbound-rtp');
        return { pliCount, firCount };
      };
      const before = await counts();
      keyFrames.length = 0;
      await until(() => keyFrames.length > 10);
      assert.ok(!keyFrames.includes(true), 'A keyframe came unasked');

      receiver.requestKeyFrame();
      await until(() => keyFrames.includes(true));
      await until(async () => (await counts())[request] > before[request]);
      assert.deepEqual(await counts(), { ...before, [request]: before[request] + 1 });
    });
  }
});
