// @real-time It compares delays and concealment with the clock.
import assert from 'node:assert/strict';
import { ToneSource } from 'weir-rtc';
import { Relay, packetKind } from '../support/relay.mjs';
import { speech } from '../support/speech.mjs';
import { stats } from '../support/stats.mjs';
import { until } from '../support/until.mjs';
import { assertNear, hear, inbound, useVoiceCalls } from './voice-call.mjs';

const MS_FROM_1900_TO_1970 = 2_208_988_800_000;

describe('audio statistics', () => {
  const { own, newSource, call } = useVoiceCalls();
  const open = (track) => track.pcm();
  const when = (peer, condition) =>
    until(
      async () => {
        const entry = await inbound(peer);
        return condition(entry) && entry;
      },
      { what: String(condition) },
    );

  async function talk(opus) {
    const source = newSource({ sampleRate: 16_000, opus });
    const clip = await speech(16_000);
    const relay = own(new Relay());
    const made = await call(source.track, { open, relay });
    for (let count = 0; count < 15; count++) void source.write(clip);
    return { ...made, link: relay.from(made.caller) };
  }

  it('measure loudness, time and delay at both ends', async () => {
    const startMs = performance.now();
    const { caller, callee } = await call(own(new ToneSource({ amplitude: 0.4 })).track, { open });
    const rms = 0.4 / Math.SQRT2;
    await when(callee, (entry) => entry.averageRtcpInterval && entry.totalSamplesDuration > 2);
    const heard = await when(callee, ({ audioLevel }) => Math.abs(audioLevel - rms) < 0.03);
    const seconds = heard.totalSamplesDuration;
    const emitted = heard.jitterBufferEmittedCount;

    assert.ok(seconds <= (performance.now() - startMs) / 1000);
    assert.equal(heard.totalSamplesReceived, Math.round(seconds * 48_000));
    assertNear(Math.sqrt(heard.totalAudioEnergy / seconds), rms, 0.07);
    assert.equal(heard.voiceActivityFlag, true);
    assert.equal(heard.decoderImplementation, 'libopus');
    assertNear(heard.averageRtcpInterval, 0.85, 0.4);
    const made =
      emitted +
      heard.concealedSamples +
      heard.insertedSamplesForDeceleration -
      heard.removedSamplesForAcceleration;
    assertNear(made, heard.totalSamplesReceived, 4800, 'the samples accounted for');
    // A full-band voice at this bitrate takes both of Opus's layers.
    assert.equal(heard.samplesDecodedWithCelt, emitted);
    assert.ok(heard.samplesDecodedWithSilk > 0);
    assert.ok(heard.jitterBufferMinimumDelay / emitted >= 0.0199);
    assert.equal(heard.jitterBufferTargetDelay, heard.jitterBufferMinimumDelay);
    assert.ok(
      heard.totalProcessingDelay > 0 && heard.totalProcessingDelay <= heard.jitterBufferDelay,
    );
    const behindMs = heard.timestamp - (heard.estimatedPlayoutTimestamp - MS_FROM_1900_TO_1970);
    assert.ok(behindMs > 0 && behindMs < 1000, `playing ${behindMs} ms behind`);

    const source = await stats(caller, 'media-source');
    assertNear(source.audioLevel, rms, 0.005);
    assertNear(Math.sqrt(source.totalAudioEnergy / source.totalSamplesDuration), rms, 0.005);
  });

  it('count lost audio as concealed, and an outage as silent', async () => {
    const { callee, link } = await talk({ fec: false });
    const before = await when(callee, (entry) => entry.totalSamplesDuration > 0.5);
    link.loss = 1;
    await when(
      callee,
      (entry) => entry.silentConcealedSamples > before.silentConcealedSamples + 24_000,
    );
    link.loss = 0;
    const { packetsLost } = await when(callee, (entry) => entry.packetsLost > 0);
    const report = await callee.getStats();
    const after = [...report.values()].find(({ type }) => type === 'inbound-rtp');

    const concealedMs = (after.concealedSamples - before.concealedSamples) / 48;
    assertNear(concealedMs, packetsLost * 20, 300, 'the concealed time');
    assert.ok(after.concealmentEvents > before.concealmentEvents);
    assert.ok(after.concealedSamples - after.silentConcealedSamples >= 4800);
    assert.deepEqual([after.fecPacketsReceived, after.samplesDecodedWithCelt], [0, 0]);
    const playout = report.get(after.playoutId);
    assertNear(playout.synthesizedSamplesDuration, after.concealedSamples / 48_000, 1e-6);
    assert.equal(playout.synthesizedSamplesEvents, after.concealmentEvents);
    assert.equal(playout.totalSamplesCount, after.totalSamplesReceived);
  });

  it('show FEC starting with reported loss, and being used', async () => {
    const { callee, link } = await talk();
    assert.equal((await when(callee, (entry) => entry.packetsReceived > 50)).fecPacketsReceived, 0);
    let count = 0;
    link.tamper = (packet) => (packetKind(packet) === 'rtp' && ++count % 8 === 0 ? [] : [packet]);
    await when(callee, (entry) => entry.fecPacketsDiscarded > 100);
    link.loss = 1;
    const { silentConcealedSamples } = await inbound(callee);
    const end = await when(
      callee,
      (entry) => entry.silentConcealedSamples > silentConcealedSamples + 48_000,
    );
    assertNear(
      (end.fecPacketsReceived - end.fecPacketsDiscarded) / end.fecPacketsReceived,
      1 / 7,
      0.08,
    );
  });

  it('show jitterBufferTarget slowing the audio down, and its end speeding it up', async () => {
    const { callee, receiver, reader } = await talk();
    await hear(reader, 1);
    receiver.jitterBufferTarget = 700;
    const slowed = await when(callee, (entry) => entry.insertedSamplesForDeceleration > 14_400);
    assert.ok(slowed.jitterBufferTargetDelay > slowed.jitterBufferMinimumDelay);
    const later = await when(
      callee,
      (entry) => entry.jitterBufferEmittedCount > slowed.jitterBufferEmittedCount + 9600,
    );
    const mean = (name) =>
      (later[name] - slowed[name]) /
      (later.jitterBufferEmittedCount - slowed.jitterBufferEmittedCount);
    assertNear(mean('jitterBufferTargetDelay'), 0.7, 0.001);
    assertNear(mean('jitterBufferDelay'), 0.5, 0.25);

    receiver.jitterBufferTarget = null;
    await when(
      callee,
      (entry) => entry.removedSamplesForAcceleration > later.removedSamplesForAcceleration + 4800,
    );
  });
});
