// @real-time A starved browser loses packets.
import assert from 'node:assert/strict';
import { decodesVideo, echo, receivesAudio, remoteTrack, useCalls } from '../support/call.mjs';
import { audioClip, videoClip } from '../support/clips.mjs';
import { decodeVideo } from '../support/decode.mjs';
import { connect } from '../support/signalling.mjs';
import { selectedPair, stats } from '../support/stats.mjs';
import { record, take, until } from '../support/until.mjs';

for (const browser of ['chromium', 'firefox']) {
  describe(`changes to a live call with ${browser}`, () => {
    const { newNode, newPage, play } = useCalls(browser);

    for (const stopper of ['Node', 'the page']) {
      it(`goes on when ${stopper} stops the first section of the bundle`, async () => {
        const [node, page] = [newNode(), await newPage()];
        const first = node.addTransceiver('video');
        node.addTrack((await play(audioClip())).track);
        const channel = node.createDataChannel('chat');
        const signalling = await connect(node, page);
        await echo(channel, page);

        if (stopper === 'Node') first.stop();
        else await page.run(() => pc.getTransceivers()[0].stop());
        await signalling.negotiate(stopper === 'Node' ? node : page);
        await receivesAudio(page);
        // Firefox closes its channels when it makes such an offer, whoever the peer is.
        if (browser === 'chromium' || stopper === 'Node')
          assert.equal(await echo(channel, page), 'ping');
      });
    }

    it('moves to a new pair without a break when either side restarts ICE', async () => {
      const [node, page] = [newNode(), await newPage()];
      node.addTrack((await play(audioClip())).track);
      const channel = node.createDataChannel('chat');
      const signalling = await connect(node, page);
      const states = record(node, 'connectionstatechange', () => node.connectionState);
      for (const restarter of [node, page, page, node]) {
        const before = await selectedPair(node);
        await signalling.negotiate(restarter, { iceRestart: true });
        await until(async () => {
          const { local, remote } = await selectedPair(node);
          return local.port !== before.local.port && remote.port !== before.remote.port;
        });
        await receivesAudio(page, 5);
        assert.equal(await echo(channel, page), 'ping');
      }
      assert.deepEqual(states, []);
    });

    it('shows each source that replaceTrack puts in, as one unbroken stream', async () => {
      const [node, page] = [newNode(), await newPage()];
      const { sender } = node.addTransceiver('video');
      await connect(node, page);
      for (const width of [320, 160, 320]) {
        await sender.replaceTrack((await play(videoClip('video/VP8', { width }))).track);
        await decodesVideo(page, 5);
        await until(async () => (await page.run(() => shownPicture())).width === width);
      }
      assert.equal((await stats(page, 'inbound-rtp')).packetsLost, 0);
    });

    it('takes video from a later offer of simulcast', async () => {
      const [node, page] = [newNode(), await newPage()];
      node.createDataChannel('chat');
      const signalling = await connect(node, page);
      await page.run(async () => {
        const stream = await navigator.mediaDevices.getUserMedia({ video: true });
        const sendEncodings = [{ rid: 'small', scaleResolutionDownBy: 2 }, { rid: 'large' }];
        pc.addTransceiver(stream.getTracks()[0], { sendEncodings });
      });
      await signalling.negotiate(page);
      assert.equal(
        (await decodeVideo(await take(remoteTrack(node, 'video').frames(), 10))).pictures,
        10,
      );
    });
  });
}
