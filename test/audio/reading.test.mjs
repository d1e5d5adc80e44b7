// @real-time The jitter buffer plays by the clock.
import assert from 'node:assert/strict';
import { EncodedSource, ToneSource, nativeUsage } from 'weir-rtc';
import { audioClip } from '../support/clips.mjs';
import { Player } from '../support/player.mjs';
import { blockEventLoop } from '../support/resources.mjs';
import { take, until } from '../support/until.mjs';
import { isAudible, level, pitch, tone } from './sound.mjs';
import { assertNear, hear, inbound, readUntil, useOnly, useVoiceCalls } from './voice-call.mjs';

describe('track.pcm()', () => {
  const { own, newSource, call } = useVoiceCalls();
  const toneCall = (options) => call(own(new ToneSource()).track, options);

  for (const codec of ['audio/opus', 'audio/PCMU', 'audio/PCMA']) {
    it(`decodes ffmpeg's ${codec}, from a peer and from a local track`, async () => {
      const player = own(new Player(await audioClip(codec, { frequency: 500 })));
      const { reader } = await call(player.track, { open: (track) => track.pcm() });
      for (const samples of [await hear(reader, 25), await hear(player.track.pcm(), 25)]) {
        assertNear(pitch(samples, 48_000), 500, 2);
        assertNear(level(samples), 0.5 / Math.SQRT2, 0.12);
      }
    });
  }

  it('gives each reader its own rate, channels, format and length from one decoder', async () => {
    const { track, callee } = await toneCall();
    await until(async () => (await inbound(callee))?.packetsReceived > 0);
    const before = nativeUsage().bytes;
    const startMs = performance.now();
    const readers = [
      track.pcm({ sampleRate: 16_000 }),
      track.pcm({ sampleRate: 44_100, channels: 2, format: 'f32', frameMs: 100 }),
      track.pcm({ sampleRate: 11_025, frameMs: 10 }),
    ];
    const [narrow, wide, odd] = await Promise.all(readers.map((reader) => take(reader, 10)));
    for (const [frames, type, length, sampleRate, channels] of [
      [narrow, Int16Array, 320, 16_000, 1],
      [wide, Float32Array, 8820, 44_100, 2],
      [odd, Int16Array, 110, 11_025, 1],
    ]) {
      for (const [index, { samples, timestamp, ...format }] of frames.entries()) {
        assert.deepEqual([samples.constructor, samples.length], [type, length]);
        assert.deepEqual(format, { sampleRate, channels });
        assert.ok(index === 0 || timestamp > frames[index - 1].timestamp);
      }
    }
    const { totalSamplesDuration } = await inbound(callee);
    assert.ok(totalSamplesDuration <= (performance.now() - startMs) / 1000 + 0.02);
    assert.ok(nativeUsage().bytes < before + 40_000, 'the decoder is still there');
  });

  it('keeps the two channels of a stereo call apart', async () => {
    const source = newSource({ channels: 2 });
    const { reader } = await call(source.track, { open: (track) => track.pcm({ channels: 2 }) });
    const [left, right] = [tone({ frequency: 300, ms: 3000 }), tone({ frequency: 700, ms: 3000 })];
    await source.write(
      new Int16Array(2 * left.length).map((_, at) => (at % 2 ? right : left)[at >> 1]),
    );
    const samples = await hear(reader, 25);
    assertNear(
      pitch(
        samples.filter((_, at) => at % 2 === 0),
        48_000,
      ),
      300,
      3,
    );
    assertNear(
      pitch(
        samples.filter((_, at) => at % 2 === 1),
        48_000,
      ),
      700,
      3,
    );
  });

  it('shares a timeline with the encoded frames', async () => {
    const source = newSource({ sampleRate: 8000 });
    const { track } = await call(source.track, { codec: 'audio/PCMU' });
    const [frames, pcm] = [track.frames({ maxAgeMs: 20_000 }), track.pcm({ sampleRate: 8000 })];
    await pcm.next();
    await source.write(tone({ sampleRate: 8000 }));
    const heard = (await readUntil(pcm, ({ samples }) => isAudible(samples))).at(-1);
    const packet = (await readUntil(frames, ({ data }) => data[1] !== 0xff)).at(-1);
    assertNear(heard.timestamp, packet.timestamp, 50_000);
  });

  it('decodes nothing while no reader is open', async () => {
    const { track, callee } = await toneCall();
    const tenMorePackets = async () => {
      const { packetsReceived = 0 } = await inbound(callee);
      await until(async () => (await inbound(callee)).packetsReceived > packetsReceived + 10);
      return inbound(callee);
    };
    assert.equal((await tenMorePackets()).totalSamplesReceived, undefined);
    await take(track.pcm(), 5);
    const closed = await inbound(callee);
    const later = await tenMorePackets();
    assert.ok(closed.totalSamplesReceived >= 5 * 960);
    assert.equal(later.totalSamplesReceived, closed.totalSamplesReceived);
    assert.ok(later.framesDrained >= closed.framesDrained + 10);
  });

  it('drops the oldest audio of a slow reader alone', async () => {
    const { track, callee } = await toneCall();
    const [slow, patient] = [track.pcm({ maxAgeMs: 100 }), track.pcm({ maxAgeMs: 20_000 })];
    const [{ value: first }] = await Promise.all([slow.next(), patient.next()]);
    blockEventLoop(1000);
    await until(() => slow.dropped >= 40);
    assert.ok((await slow.next()).value.timestamp > first.timestamp + 400_000);
    assert.equal(patient.dropped, 0);
    assert.ok((await inbound(callee)).framesDroppedByReaders >= 40);
  });

  it('lets the event loop turn under a reader that never catches up', async () => {
    const reader = own(new ToneSource()).track.pcm();
    let timerRan = false;
    await reader.next();
    setTimeout(() => (timerRan = true), 200);
    const frames = await readUntil(
      reader,
      (_, count) => (blockEventLoop(60), timerRan || count > 50),
    );
    assert.ok(frames.length < 10);
  });

  it('goes on in silence while the sender is off, and pauses while its own track is', async () => {
    const { track, sender, reader, callee } = await toneCall({ open: (track) => track.pcm() });
    await hear(reader, 1);
    sender.track.enabled = false;
    await readUntil(reader, ({ samples }) => level(samples) === 0);
    sender.track.enabled = true;
    await hear(reader, 1);

    track.enabled = false;
    const { totalSamplesReceived, packetsReceived } = await inbound(callee);
    await until(async () => (await inbound(callee)).packetsReceived > packetsReceived + 5);
    assert.equal((await inbound(callee)).totalSamplesReceived, totalSamplesReceived);
    track.enabled = true;
    assertNear(pitch(await hear(reader, 10), 48_000), 440, 2);
  });

  it('follows a change of codec in mid-call', async () => {
    const { caller, callee, signalling, reader } = await toneCall({ open: (track) => track.pcm() });
    await hear(reader, 1);
    useOnly(caller.getTransceivers()[0], 'audio/PCMA');
    await signalling.negotiate();
    await until(async () => (await inbound(callee)).decoderImplementation === 'weir-rtc');
    assertNear(pitch((await hear(reader, 100)).subarray(-9600), 48_000), 440, 2);
  });

  it('ends with its connection, or with the reason of its signal', async () => {
    const { track, callee } = await toneCall();
    const controller = new AbortController();
    const [plain, aborted] = [track.pcm(), track.pcm({ signal: controller.signal })];
    controller.abort(new Error('enough'));
    await assert.rejects(aborted.next(), /enough/);
    callee.close();
    assert.equal((await plain.next()).done, true);
    assert.equal((await track.pcm().next()).done, true);
  });

  it('names an unsupported setting, and refuses video', () => {
    const { track } = own(new ToneSource());
    assert.throws(() => track.pcm({ sampleRate: 4000 }), /sampleRate.*4000/);
    assert.throws(() => track.pcm({ format: 'u8' }), /format.*"u8"/);
    assert.throws(() => track.pcm({ frameMs: 0 }), /frameMs/);
    const video = own(new EncodedSource({ codec: 'video/VP8' })).track;
    assert.throws(() => video.pcm(), { name: 'NotSupportedError' });
  });
});
