// @real-time A gap in the sound changes the pitch that it measures.
import assert from 'node:assert/strict';
import { receivedCodec, remoteTrack, useCalls } from '../support/call.mjs';
import { decodeAudio } from '../support/decode.mjs';
import { fullCall } from '../support/full-call.mjs';
import { stats } from '../support/stats.mjs';
import { take, until } from '../support/until.mjs';

const FAKE_MICROPHONE_HZ = 1000;

describe('a call with Firefox', () => {
  const calls = useCalls('firefox');

  for (const offerer of ['Node', 'Firefox']) {
    it(`carries VP8, Opus and messages both ways when ${offerer} offers`, async () => {
      const { node, page } = await fullCall(calls, {
        offerer,
        codec: 'video/VP8',
        addAudio: () => addMicrophone(),
      });
      await until(async () => {
        const played = await stats(page, 'inbound-rtp', { kind: 'audio' });
        return played.audioLevel > 0.1 && played.totalSamplesReceived > 2 * played.concealedSamples;
      });
      assert.equal(await receivedCodec(page, 'audio'), 'audio/opus');
      const { frequency } = await decodeAudio(await take(remoteTrack(node, 'audio').frames(), 50));
      assert.ok(Math.abs(frequency - FAKE_MICROPHONE_HZ) < 20, `Decoded ${frequency} Hz`);
    });
  }
});
