// @real-time Chromium must encode and play without gaps.
import assert from 'node:assert/strict';
import { decodesVideo, hears, receivedCodec, remoteTrack, useCalls } from '../support/call.mjs';
import { audioClip } from '../support/clips.mjs';
import { decodeAudio } from '../support/decode.mjs';
import { fullCall, withCodecFirst } from '../support/full-call.mjs';
import { connect } from '../support/signalling.mjs';
import { stats } from '../support/stats.mjs';
import { record, take, until } from '../support/until.mjs';

async function checkTone(node, codec, expectedFrequency) {
  const frames = await take(remoteTrack(node, 'audio').frames(), 50);
  const { durationMs, frequency } = await decodeAudio(frames);
  assert.deepEqual([frames[0].codec, durationMs], [codec, 1000]);
  assert.ok(Math.abs(frequency - expectedFrequency) < 10, `Decoded ${frequency} Hz`);
}

describe('a call with Chromium', () => {
  const calls = useCalls('chromium');
  const { newNode, newPage, play } = calls;

  for (const offerer of ['Node', 'Chromium']) {
    for (const codec of ['video/VP8', 'video/H264']) {
      it(`carries ${codec}, Opus and messages both ways when ${offerer} offers`, async () => {
        const { node, page, nodeFrequency, pageFrequency } = await fullCall(calls, {
          offerer,
          codec,
          addAudio: () => addTone(),
        });
        await hears(page, nodeFrequency);
        const played = await stats(page, 'inbound-rtp', { kind: 'audio' });
        assert.ok(
          played.totalAudioEnergy > 0 && played.totalSamplesReceived > played.concealedSamples,
        );
        assert.equal(await receivedCodec(page, 'audio'), 'audio/opus');
        await checkTone(node, 'audio/opus', pageFrequency);
      });
    }
  }

  for (const codec of ['audio/PCMU', 'audio/PCMA']) {
    it(`carries ${codec} both ways`, async () => {
      const [node, page, clip] = [newNode(), await newPage(), await audioClip(codec)];
      node.addTrack((await play(clip)).track);
      const pageFrequency = await page.run(() => addTone());
      await connect(page, node, {
        editSdp: (sdp, from) => (from === node ? withCodecFirst(sdp, codec) : sdp),
      });
      await hears(page, clip.frequency);
      assert.equal(await receivedCodec(page, 'audio'), codec);
      await checkTone(node, codec, pageFrequency);
    });
  }

  it('encrypts with AES-GCM over DTLS 1.2', async () => {
    const [node, page] = [newNode(), await newPage()];
    node.addTransceiver('audio');
    await connect(node, page);
    const { srtpCipher, tlsVersion } = await until(async () => {
      const transport = await stats(page, 'transport');
      return transport.srtpCipher && transport;
    });
    assert.match(srtpCipher, /GCM/);
    assert.equal(tlsVersion, 'FEFD');
  });

  it('sends DTMF, and the tone resumes after it', async () => {
    const [node, page, clip] = [newNode(), await newPage(), await audioClip()];
    const { dtmf } = node.addTrack((await play(clip)).track);
    await connect(node, page);
    await hears(page, clip.frequency);
    // Chromium plays the events that it receives. Key 1 is 697 and 1,209 Hz.
    dtmf.insertDTMF('1', 3000);
    await hears(page, 1209);
    await hears(page, clip.frequency);
  });

  it("keeps Chromium's DTMF out of the audio frames", async () => {
    const [node, page] = [newNode(), await newPage()];
    await page.run(() => addTone());
    await connect(page, node);
    const frames = record(node.getReceivers()[0], 'frame', ({ frame }) => frame);
    await until(() => page.run(() => pc.getSenders()[0].dtmf.canInsertDTMF));
    await page.run(
      () =>
        new Promise((resolve) => {
          const { dtmf } = pc.getSenders()[0];
          dtmf.ontonechange = ({ tone }) => tone || resolve();
          dtmf.insertDTMF('123');
        }),
    );
    const during = frames.length;
    await until(() => frames.length > during + 10);
    assert.deepEqual([...new Set(frames.map(({ codec }) => codec))], ['audio/opus']);
    assert.equal((await decodeAudio(frames.slice(0, during + 10))).durationMs, (during + 10) * 20);
  });

  for (const codec of ['video/VP8', 'video/H264']) {
    it(`forwards Chromium's own ${codec} and Opus back to it`, async () => {
      const [node, page] = [newNode(), await newPage()];
      node.ontrack = ({ track }) => node.addTrack(track);
      const frequency = await page.run(() => addTone());
      await page.run(() => addCamera());
      await page.run((codec) => preferCodec(codec), codec);
      await connect(page, node);
      await decodesVideo(page);
      assert.equal(await receivedCodec(page, 'video'), codec);
      await hears(page, frequency);
    });
  }

  it('forwards to a viewer that joins late, by asking the camera for a keyframe', async () => {
    const [inbound, outbound, camera, viewer] = [
      newNode(),
      newNode(),
      await newPage(),
      await newPage(),
    ];
    await camera.run(() => addCamera());
    await connect(camera, inbound);
    await until(async () => (await stats(camera, 'outbound-rtp')).framesSent > 15);
    outbound.addTrack(remoteTrack(inbound, 'video'));
    await connect(outbound, viewer);
    await decodesVideo(viewer);
    assert.ok((await stats(camera, 'outbound-rtp')).pliCount > 0);
  });
});
