// @no-sockets
// @real-time It times playout.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fc from 'fast-check';
import { AudioSource, ToneSource, nativeUsage } from 'weir-rtc';
import { ffmpeg } from '../support/programs.mjs';
import { AMPLITUDE, counting, join, level, pitch, tone, worstGlitch } from './sound.mjs';
import { assertNear, hear, readUntil, useVoiceCalls } from './voice-call.mjs';

/** A reader on a source's own track gets its samples as they are, between silences. */
async function played(reader, length) {
  const [first] = (await readUntil(reader, ({ samples }) => samples[0] !== 0)).slice(-1);
  const count = Math.ceil(length / first.samples.length) - 1;
  const rest = count > 0 ? await readUntil(reader, (_, read) => read === count) : [];
  return join([first, ...rest].map(({ samples }) => samples)).subarray(0, length);
}

describe('AudioSource', () => {
  const { own, newSource } = useVoiceCalls();
  const listen = (source, options) => own(source.track.pcm({ maxAgeMs: 20_000, ...options }));

  it('plays bytes that are cut anywhere and lie at any offset, to the last sample', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(8000, 22_050, 48_000),
        fc.constantFrom(1, 2),
        fc.array(fc.integer({ min: 1, max: 999 }), { minLength: 1 }),
        async (sampleRate, channels, sizes) => {
          const source = newSource({ sampleRate, channels });
          const samples = counting(1234 * channels);
          const bytes = Buffer.concat([Buffer.alloc(1), Buffer.from(samples.buffer)]).subarray(1);
          const reader = listen(source, { sampleRate, channels });
          for (let at = 0, index = 0; at < bytes.length;) {
            void source.write(bytes.subarray(at, (at += sizes[index++ % sizes.length])));
          }
          assert.deepEqual(await played(reader, samples.length), samples);
          source.close();
        },
      ),
      { seed: 1, numRuns: 15 },
    ));

  it('takes floats and stereo, and gives each reader its own format', async () => {
    const source = newSource({ sampleRate: 44_100, channels: 2, format: 'f32' });
    const stereo = listen(source, { sampleRate: 24_000, channels: 2, format: 'f32', frameMs: 30 });
    const mono = listen(source, { sampleRate: 16_000 });
    const left = tone({ sampleRate: 44_100 });
    await source.write(
      new Float32Array(88_200).map((_, at) => (at % 2 ? 0 : left[at / 2] / 32768)),
    );

    const both = await hear(stereo, 10);
    assert.ok(both instanceof Float32Array);
    assert.equal(both.length, 10 * 720 * 2);
    assertNear(level(both.filter((_, at) => at % 2 === 0)), AMPLITUDE / Math.SQRT2, 0.005);
    assert.equal(level(both.filter((_, at) => at % 2 === 1)), 0);
    const mixed = await hear(mono, 10);
    assertNear(level(mixed), AMPLITUDE / Math.SQRT2 / 2, 0.005);
    assertNear(pitch(mixed, 16_000), 440, 1);
  });

  it('leaves exactly the newest 100 ms of 200 in a drop-oldest buffer, without a new one', async () => {
    const source = newSource({ sampleRate: 16_000, bufferMs: 100, overflow: 'drop-oldest' });
    const reader = listen(source, { sampleRate: 16_000 });
    const samples = counting(3200);
    const warned = once(source, 'warning');
    await source.write(samples);
    assert.ok(source.bufferedMs <= 100);
    assert.deepEqual(await played(reader, 1600), samples.subarray(1600));
    assert.equal((await warned)[0].code, 'source-overrun');

    reader.close();
    const { bytes } = nativeUsage();
    for (let count = 0; count < 100; count++) await source.write(samples);
    assert.equal(nativeUsage().bytes, bytes);
  });

  it('makes a write wait for room, and plays waiting writes in order', async () => {
    const source = newSource({ sampleRate: 8000, bufferMs: 1000 });
    const reader = listen(source, { sampleRate: 8000 });
    const samples = counting(13_000);
    const startMs = performance.now();
    const writes = [source.write(samples.subarray(0, 12_000)), source.write(samples.slice(12_000))];
    assertNear(source.bufferedMs, 1625, 200);
    await writes[0];
    assert.ok(performance.now() - startMs >= 460);
    await Promise.all([...writes, source.drained()]);
    assert.ok(performance.now() - startMs >= 1625);
    assert.equal(source.bufferedMs, 0);
    assert.deepEqual(await played(reader, samples.length), samples);
  });

  it('refuses more than bufferMs behind a write that waits, and keeps the rest', async () => {
    const source = newSource({ sampleRate: 8000, bufferMs: 100 });
    const accepted = [80_000, 400, 400].map((length) => source.write(counting(length)));
    await assert.rejects(source.write(counting(1)), { name: 'OperationError', message: /100 ms/ });
    const { playedMs, discardedMs } = source.clear();
    assert.equal(playedMs + discardedMs, 10_100);
    await Promise.all(accepted);
  });

  it('counts playedMs from the last clear or drain', async () => {
    const source = newSource({ sampleRate: 8000 });
    await source.write(counting(800));
    await source.drained();
    assert.deepEqual(source.clear(), { playedMs: 0, discardedMs: 0 });
    for (let round = 0; round < 2; round++) {
      const reader = listen(source, { sampleRate: 8000 });
      await source.write(counting(80_000));
      await hear(reader, 3);
      const { playedMs, discardedMs } = source.clear();
      assert.ok(playedMs >= 60);
      assert.equal(playedMs + discardedMs, 10_000);
    }
  });

  it('gives up on a chunk that is transferred away while it waits', async () => {
    const source = newSource({ sampleRate: 8000, bufferMs: 40 });
    const chunk = counting(800_000);
    const written = source.write(chunk);
    structuredClone(chunk.buffer, { transfer: [chunk.buffer] });
    await written;
    await source.drained();
    assert.equal(source.bufferedMs, 0);
  });

  it('names an unsupported setting', () => {
    for (const [options, name, message] of [
      [{ sampleRate: 96_000 }, 'RangeError', /sampleRate.*8000 to 48000.*96000/],
      [{ sampleRate: '16000' }, 'TypeError', /sampleRate.*"16000"/],
      [{ format: 's24' }, 'TypeError', /format.*"s24"/],
      [{ channels: 6 }, 'RangeError', /channels.*6/],
      [{ bufferMs: 0 }, 'RangeError', /bufferMs/],
      [{ overflow: 'loop' }, 'TypeError', /overflow.*"loop"/],
      [{ opus: { bitrate: 32 } }, 'RangeError', /opus\.bitrate.*32/],
      [{ opus: { dtx: 1 } }, 'TypeError', /opus\.dtx/],
    ]) {
      assert.throws(() => new AudioSource(options), { name, message });
    }
  });

  it('names the format of a chunk that it cannot take, and keeps what is queued', async () => {
    const file = (format) => ffmpeg(['-f', 'lavfi', '-i', 'sine=d=0.1', '-f', format, '-']);
    const refused = [
      [new Float32Array(160), /'s16' takes Int16Array or bytes, not Float32Array/],
      [new Int32Array(160), /Int32Array/],
      ['AAAA', /chunk.*"AAAA"/],
      [await file('wav'), /WAV/],
      [await file('ogg'), /Ogg/],
      [await file('mp3'), /MP3/],
      [await file('flac'), /FLAC/],
    ];
    const source = newSource({ sampleRate: 8000 });
    const reader = listen(source, { sampleRate: 8000 });
    const samples = counting(4000);
    void source.write(samples.subarray(0, 3000));
    const writes = refused.map(([chunk, message]) =>
      assert.rejects(source.write(chunk), { name: 'TypeError', message }),
    );
    await Promise.all([...writes, source.write(samples.subarray(3000))]);
    assert.deepEqual(await played(reader, samples.length), samples);
  });

  it('settles its promises, ends its track and frees its memory when closed', async () => {
    const before = nativeUsage();
    const source = newSource();
    const reader = source.track.pcm();
    const pending = [source.write(tone({ ms: 31_000 })), source.drained()];
    await reader.next();
    assert.ok(nativeUsage().bytes > before.bytes + 2_880_000);
    source.close();
    assert.deepEqual(nativeUsage(), before);
    await Promise.all([...pending, source.drained(), once(source.track, 'ended')]);
    assert.equal((await reader.next()).done, true);
    await assert.rejects(source.write(tone()), { name: 'InvalidStateError' });
  });
});

describe('ToneSource', () => {
  const { own } = useVoiceCalls();

  it('plays its pitch at its amplitude, with no seam', async () => {
    const { track } = own(new ToneSource({ frequency: 997, amplitude: 0.5 }));
    const samples = await hear(own(track.pcm({ maxAgeMs: 20_000 })), 60);
    assertNear(level(samples), 0.5 / Math.SQRT2, 0.001);
    assert.ok(worstGlitch(samples, 997, 48_000) < 0.001);
  });

  it('names a bad setting', () => {
    assert.throws(() => new ToneSource({ frequency: 0.5 }), /frequency/);
    assert.throws(() => new ToneSource({ amplitude: 2 }), /amplitude/);
  });
});
