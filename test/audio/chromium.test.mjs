// @real-time Both jitter buffers play by the clock.
/* global pc, addTone -- used in the page */
import assert from 'node:assert/strict';
import { AudioSource, RTCPeerConnection, ToneSource } from 'weir-rtc';
import { useBrowser } from '../support/browser.mjs';
import { receivedCodec } from '../support/call.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { connect } from '../support/signalling.mjs';
import { speech } from '../support/speech.mjs';
import { until } from '../support/until.mjs';
import { isAudible, join, lengthMs, pitch, tone } from './sound.mjs';
import { assertNear, hear, inbound, readUntil, useOnly } from './voice-call.mjs';

const RATES = [8000, 16_000, 22_050, 24_000, 44_100, 48_000];
const QUIET_FRAMES = 20;

/** How much a jitter buffer has added to or taken from the audio. A busy machine makes it do so. */
async function alteredMs(peer, codec) {
  const entry = await inbound(peer);
  const altered =
    entry.concealedSamples +
    entry.insertedSamplesForDeceleration +
    entry.removedSamplesForAcceleration;
  return altered / (codec === 'audio/opus' ? 48 : 8);
}

/** Plays a clip, and returns what comes back until it is quiet again. */
async function echoOf(clip, source, reader) {
  let [sent, quiet] = [false, 0];
  void source.write(clip);
  void source.drained().then(() => (sent = true));
  const first = (await readUntil(reader, ({ samples }) => isAudible(samples))).at(-1);
  const rest = await readUntil(reader, ({ samples }) => {
    quiet = isAudible(samples) || !sent ? 0 : quiet + 1;
    return quiet === QUIET_FRAMES;
  });
  return join([first, ...rest].map(({ samples }) => samples));
}

describe('audio with Chromium', () => {
  const browser = useBrowser('chromium');
  const own = useCleanup();

  describe('there and back', () => {
    const calls = [];

    before(async () => {
      for (const codec of ['audio/opus', 'audio/PCMU']) {
        const [node, page] = [new RTCPeerConnection(), await browser.newPeer()];
        const transceiver = node.addTransceiver('audio');
        calls.push({ codec, node, page, transceiver });
        useOnly(transceiver, codec);
        await page.run(() => pc.addEventListener('track', ({ track }) => pc.addTrack(track)));
        await connect(node, page);
      }
    });
    after(() => Promise.all(calls.map(({ node, page }) => (node.close(), page.close()))));

    async function checkEchoes({ codec, node, page, transceiver }, clips, sampleRate) {
      const source = own(new AudioSource({ sampleRate }));
      await transceiver.sender.replaceTrack(source.track);
      const reader = own(transceiver.receiver.track.pcm({ sampleRate, maxAgeMs: 20_000 }));
      await reader.next();
      await until(async () => (await inbound(page)).totalSamplesReceived > 0);
      const altered = async () => (await alteredMs(page, codec)) + (await alteredMs(node, codec));

      for (const [name, clip, pitchTolerance] of clips) {
        const before = await altered();
        const echo = await echoOf(clip, source, reader);
        const slackMs = 60 + (await altered()) - before;
        const [hertz, what] = [pitch(clip, sampleRate), `${name} over ${codec}`];
        assertNear(pitch(echo, sampleRate), hertz, hertz * pitchTolerance, `the pitch of ${what}`);
        assertNear(lengthMs(echo, sampleRate), lengthMs(clip, sampleRate), slackMs, what);
      }
      for (const peer of [node, page]) assert.equal(await receivedCodec(peer, 'audio'), codec);
    }

    for (const sampleRate of RATES) {
      it(`keeps pitch and length at ${sampleRate} Hz, over Opus and PCMU`, async () => {
        const clips = [
          ['a tone', tone({ sampleRate, ms: 800 }), 0.005],
          ['speech', await speech(sampleRate), 0.04],
        ];
        await Promise.all(calls.map((call) => checkEchoes(call, clips, sampleRate)));
      });
    }
  });

  async function toneCall({ codec = 'audio/opus', editSdp } = {}) {
    const [node, page] = [own(new RTCPeerConnection()), own(await browser.newPeer())];
    node.addTrack(own(new ToneSource({ amplitude: 0.1 * Math.SQRT2 })).track);
    useOnly(node.getTransceivers()[0], codec);
    const frequency = await page.run(() => addTone());
    await connect(node, page, { editSdp });
    return { node, page, frequency, receiver: node.getReceivers()[0] };
  }

  it('tells the level in both directions without decoding', async () => {
    const { node, page, receiver } = await toneCall();
    const levelInPage = () => pc.getReceivers()[0].getSynchronizationSources()[0]?.audioLevel;
    await until(async () => Math.abs((await page.run(levelInPage)) - 0.1) < 0.001);
    // The page's tone is at full scale.
    await until(() => Math.abs(receiver.getSynchronizationSources()[0]?.audioLevel - 0.707) < 0.09);
    assert.equal((await inbound(node)).totalSamplesReceived, undefined);
  });

  it('keeps its telephone events from the decoder', async () => {
    const { node, page, frequency, receiver } = await toneCall({ codec: 'audio/PCMU' });
    const reader = own(receiver.track.pcm({ maxAgeMs: 20_000 }));
    await hear(reader, 5);
    await page.run(async () => {
      const { dtmf } = pc.getSenders()[0];
      dtmf.insertDTMF('1', 1500);
      await new Promise((resolve) => (dtmf.ontonechange = ({ tone }) => tone || resolve()));
    });
    await readUntil(reader, ({ samples }) => samples.every((value) => value === 0));
    assertNear(pitch(await hear(reader, 25), 48_000), frequency, 3);
    const { totalSamplesReceived, jitterBufferEmittedCount, concealedSamples } =
      await inbound(node);
    assert.ok(totalSamplesReceived - jitterBufferEmittedCount - concealedSamples > 8000);
  });

  it('takes its DTX pauses for silence, not for loss', async () => {
    const { node, page, receiver } = await toneCall({
      editSdp: (sdp) => sdp.replace('useinbandfec=1', 'useinbandfec=1;usedtx=1'),
    });
    const reader = own(receiver.track.pcm());
    await hear(reader, 5);
    await page.run(() => (pc.getSenders()[0].track.enabled = false));
    await until(async () => (await inbound(node)).voiceActivityFlag === false);
    await readUntil(reader, (_, count) => count === 25);
    const before = await inbound(node);
    await until(
      async () => (await inbound(node)).totalSamplesDuration > before.totalSamplesDuration + 2,
    );
    const after = await inbound(node);
    assert.ok(after.packetsReceived - before.packetsReceived < 40);
    assert.ok(after.concealedSamples - before.concealedSamples < 24_000);
  });
});
