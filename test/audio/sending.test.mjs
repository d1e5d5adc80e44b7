// @real-time It times playout.
import assert from 'node:assert/strict';
import { setImmediate as nextTask, setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { writeOggOpus } from '../support/containers.mjs';
import { ffmpeg } from '../support/programs.mjs';
import { blockEventLoop } from '../support/resources.mjs';
import { take, until } from '../support/until.mjs';
import { AMPLITUDE, isAudible, lengthMs, tone, worstGlitch } from './sound.mjs';
import { assertNear, outbound, readUntil, useVoiceCalls } from './voice-call.mjs';

const MU_LAW_SILENCE = 0xff;
const INPUTS = {
  'audio/opus': (packets) => ['-f ogg', writeOggOpus(packets)],
  'audio/PCMU': (packets) => ['-f mulaw -ar 8000', Buffer.concat(packets)],
  'audio/PCMA': (packets) => ['-f alaw -ar 8000', Buffer.concat(packets)],
};

/** By ffmpeg, at 8 kHz. */
async function decode(frames) {
  const [args, input] = INPUTS[frames[0].codec](frames.map(({ data }) => data));
  const bytes = await ffmpeg(`${args} -i - -ac 1 -ar 8000 -f s16le -`.split(' '), input);
  return new Int16Array(new Uint8Array(bytes).buffer);
}

const open = (track) => track.frames({ maxAgeMs: 120_000 });
const ticksBetween = (a, b) => (b.rtpTimestamp - a.rtpTimestamp) >>> 0;
const seeded = (range, numRuns) => fc.sample(fc.noBias(fc.integer(range)), { seed: 1, numRuns });

/** All that has been sent so far. */
async function sentFrames({ caller, reader }) {
  const { packetsSent } = await outbound(caller);
  return take(reader, packetsSent);
}

describe('sending from an AudioSource', () => {
  const { newSource, call } = useVoiceCalls();

  it('plays 30 s, written at once in random pieces, unbroken through a blocked event loop', async function () {
    this.timeout(90_000);
    const source = newSource({ sampleRate: 24_000 });
    const calls = [];
    for (const codec of Object.keys(INPUTS)) calls.push(await call(source.track, { codec, open }));
    for (const { caller } of calls) await until(async () => (await outbound(caller)).packetsSent);

    const bytes = Buffer.from(tone({ sampleRate: 24_000, ms: 30_000 }).buffer);
    const sizes = seeded({ min: 1, max: 20_000 }, 1000);
    const startMs = performance.now();
    for (let at = 0; at < bytes.length;) void source.write(bytes.subarray(at, (at += sizes.pop())));
    while (source.bufferedMs > 5000) {
      blockEventLoop(500);
      await nextTask();
    }
    // The rest plays with JavaScript not running at all.
    while (source.bufferedMs > 0) blockEventLoop(500);
    assertNear(performance.now() - startMs, 30_500, 550, 'the time taken');
    await source.drained();

    for (const frames of await Promise.all(calls.map(sentFrames))) {
      const { codec } = frames[0];
      const steps = new Set(frames.slice(1).map((frame, at) => ticksBetween(frames[at], frame)));
      assert.deepEqual([...steps], [codec === 'audio/opus' ? 960 : 160]);
      const samples = await decode(frames);
      assertNear(lengthMs(samples, 8000), 30_000, 20, `the length over ${codec}`);
      const start = samples.findIndex((value) => Math.abs(value) > 3000);
      const glitch = worstGlitch(samples.subarray(start + 400, start + 239_600), 440, 8000);
      assert.ok(glitch < AMPLITUDE / 8, `a glitch of ${glitch} over ${codec}`);
    }
  });

  it('stops within two packets of clear() and knows what was played, 500 times', async function () {
    this.timeout(120_000);
    const source = newSource({ sampleRate: 8000, bufferMs: 200 });
    const { caller, reader } = await call(source.track, { codec: 'audio/PCMU', open });
    // The rounds take turns in sign, so a packet's middle byte tells whose it is.
    const signOf = ({ data }) => (data[80] === MU_LAW_SILENCE ? 0 : data[80] & 0x80 ? 1 : -1);
    const signs = [];
    const rounds = [];
    for (const waitMs of seeded({ min: 0, max: 25 }, 500)) {
      const sign = rounds.length % 2 ? -1 : 1;
      const audio = new Int16Array(80_000).fill(sign * 8000);
      const pending = [source.write(audio), source.write(audio.subarray(0, 800)), source.drained()];
      await readUntil(reader, (frame) => signs[signs.push(signOf(frame)) - 1] === sign);
      const first = signs.length - 1;
      await delay(waitMs);

      const cleared = source.clear();
      const { packetsSent } = await outbound(caller);
      await Promise.all(pending);
      rounds.push({ ...cleared, sign, first, packetsSent });
    }
    await readUntil(reader, (frame) => signs[signs.push(signOf(frame)) - 1] === 0);

    for (const [index, { playedMs, discardedMs, sign, first, packetsSent }] of rounds.entries()) {
      const own = signs.slice(first, rounds[index + 1]?.first);
      const packets = own.lastIndexOf(sign) + 1;
      assert.ok(first + packets - packetsSent <= 2, `round ${index} went on after clear()`);
      assertNear(playedMs, 20 * own.filter((other) => other === sign).length, 20, 'playedMs');
      assert.equal(playedMs + discardedMs, 10_100);
    }
  });

  it('leaves no Opus sound beyond the second packet after clear()', async () => {
    const source = newSource({ sampleRate: 22_050 });
    const sent = await call(source.track, { open });
    await source.write(tone({ sampleRate: 22_050, ms: 20_000 }));
    await until(() => source.bufferedMs < 19_500);
    source.clear();
    const { packetsSent } = await outbound(sent.caller);
    const samples = await decode(await take(sent.reader, packetsSent + 10));
    assert.ok(!isAudible(samples.subarray((packetsSent + 2) * 160, (packetsSent + 3) * 160)));
    assert.ok(lengthMs(samples, 8000) > 400);
  });

  it('encodes once for all who take the same codec', async () => {
    const source = newSource();
    await source.write(tone({ ms: 20_000 }));
    const early = await call(source.track, { open });
    await readUntil(early.reader, (_, count) => count === 5);
    // An encoder of its own would have started from another state, and differ.
    const late = await call(source.track, { open });
    const [first, ...rest] = await take(late.reader, 5);
    await readUntil(early.reader, ({ data }) => data.equals(first.data));
    const bytesOf = (frames) => frames.map(({ data }) => data);
    assert.deepEqual(bytesOf(await take(early.reader, 4)), bytesOf(rest));
  });

  it('keeps the RTP clock running through a DTX pause', async () => {
    const source = newSource({ opus: { dtx: true } });
    const { reader } = await call(source.track, { open });
    await readUntil(reader, ({ data }) => data.length <= 2);
    const [a, b] = await readUntil(reader, (_, count) => count === 2);
    assert.equal(ticksBetween(a, b), 20 * 960);

    await source.write(tone());
    const spoken = (await readUntil(reader, ({ data }) => data.length > 2)).at(-1);
    assert.equal(ticksBetween(b, spoken) % 960, 0);
    assertNear(ticksBetween(b, spoken) / 48, (spoken.timestamp - b.timestamp) / 1000, 10);
  });

  it('follows opus.bitrate, and a lower maxBitrate', async () => {
    const source = newSource({ opus: { bitrate: 48_000 } });
    const { caller, sender, reader } = await call(source.track, { open });
    const noise = seeded({ min: -3000, max: 3000 }, 4800);
    await source.write(tone({ ms: 20_000 }).map((value, at) => value + noise[at % noise.length]));
    const bitrate = async () => {
      const frames = await readUntil(reader, (_, count) => count === 75);
      return frames.slice(25).reduce((sum, { data }) => sum + 8 * data.length, 0);
    };
    assertNear(await bitrate(), 48_000, 12_000);
    assert.equal((await outbound(caller)).targetBitrate, 48_000);

    const parameters = sender.getParameters();
    parameters.encodings[0].maxBitrate = 12_000;
    await sender.setParameters(parameters);
    await until(async () => (await outbound(caller)).targetBitrate === 12_000);
    await until(async () => (await bitrate()) < 15_000);
  });
});
