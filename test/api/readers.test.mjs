import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { take, until } from '../support/until.mjs';
import { opusFrame, useFixtures } from './fixtures.mjs';

const DONE = { done: true, value: undefined };
const markOf = ({ data }) => data[1];

describe('track.frames()', () => {
  const { source, call } = useFixtures();

  it('yields the frames that were sent, timed from the start of the connection', async () => {
    const startedMs = performance.now();
    const { track, caller } = await call();
    const [first, second] = await take(track.frames(), 2);
    const { data, timestamp, rtpTimestamp, ...rest } = second;
    const ssrc = Number(/^a=ssrc:(\d+)/m.exec(caller.localDescription.sdp)[1]);
    assert.deepEqual(rest, {
      codec: 'video/VP8',
      keyFrame: false,
      ssrc,
      afterGap: false,
      rotation: 0,
    });
    assert.deepEqual([first.keyFrame, data.length, data.at(-1)], [true, 2000, 1]);
    assert.equal((rtpTimestamp - first.rtpTimestamp) >>> 0, 1800);
    assert.ok(
      timestamp > first.timestamp && timestamp / 1000 < performance.now() - startedMs + 100,
    );
  });

  for (const [options, name] of [
    [{ maxBytes: 0 }, 'RangeError'],
    [{ maxBytes: Infinity }, 'RangeError'],
    [{ maxAgeMs: '100' }, 'TypeError'],
    [{ signal: {} }, 'TypeError'],
  ]) {
    const [key] = Object.keys(options);
    it(`names a wrong ${key} in a ${name}`, () => {
      const { track } = source('audio/opus');
      assert.throws(() => track.frames(options), { name, message: new RegExp(key) });
    });
  }

  it('wakes each reader in a task of its own, however many wait for one frame', async () => {
    const audio = source('audio/opus');
    const readers = Array.from({ length: 300 }, () => audio.track.frames());
    const log = [];
    const reading = readers.map(async (reader) => {
      log.push(markOf((await reader.next()).value));
      queueMicrotask(() => log.push('microtask'));
    });
    audio.write(opusFrame(7));
    await Promise.all(reading);
    assert.deepEqual(
      log,
      readers.flatMap(() => [7, 'microtask']),
    );
  });

  it('serves calls of next() in their order', async () => {
    const voice = source('audio/opus');
    const frames = voice.track.frames();
    const results = Promise.all([frames.next(), frames.next(), frames.next()]);
    for (const mark of [1, 2, 3]) voice.write(opusFrame(mark));
    assert.deepEqual(
      (await results).map(({ value }) => markOf(value)),
      [1, 2, 3],
    );
  });

  for (const [when, end] of Object.entries({
    'it is closed': ({ frames }) => frames.close(),
    'its loop is left': ({ frames }) => frames.return(),
    'its track is stopped': ({ voice }) => voice.track.stop(),
    'its source is closed': ({ voice }) => voice.close(),
  })) {
    it(`ends when ${when}`, async () => {
      const voice = source('audio/opus');
      const frames = voice.track.frames();
      const waiting = frames.next();
      end({ voice, frames });
      assert.deepEqual([await waiting, await frames.next()], [DONE, DONE]);
    });
  }

  it('ends at once on a track that has ended', async () => {
    const { track, callee } = await call();
    callee.close();
    assert.deepEqual(await track.frames().next(), DONE);
  });

  it("throws its signal's reason, once, and leaves no listener on the signal", async () => {
    const { track } = source('audio/opus');
    const controller = new AbortController();
    const { signal } = controller;
    track.frames({ signal }).close();
    assert.equal(getEventListeners(signal, 'abort').length, 0);

    const frames = track.frames({ signal });
    const waiting = frames.next();
    controller.abort(new Error('enough'));
    await assert.rejects(waiting, /enough/);
    assert.deepEqual(await frames.next(), DONE);
    await assert.rejects(track.frames({ signal }).next(), /enough/);
  });

  it('counts what it drops, and still knows after it is closed', async () => {
    const voice = source('audio/opus');
    const frames = voice.track.frames({ maxBytes: 4096 });
    const large = (mark) => Buffer.concat([opusFrame(mark)], 1000);
    const witness = voice.track.frames();
    for (let mark = 0; mark < 20; mark++) voice.write(large(mark));
    await take(witness, 20);
    await until(() => frames.dropped >= 16);
    const [oldest] = await take(frames, 1);
    assert.deepEqual([markOf(oldest), oldest.afterGap], [frames.dropped, true]);
  });

  it('gets nothing while its track is switched off', async () => {
    const voice = source('audio/opus');
    const [frames, witness] = [voice.track.frames(), voice.track.clone().frames()];
    voice.track.enabled = false;
    voice.write(opusFrame(1));
    await take(witness, 1);
    voice.track.enabled = true;
    voice.write(opusFrame(2));
    assert.deepEqual((await take(frames, 1)).map(markOf), [2]);
  });
});
