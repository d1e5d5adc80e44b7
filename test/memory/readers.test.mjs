// @real-time It counts the frames that fit in an age limit.
import assert from 'node:assert/strict';
import { nativeUsage } from 'weir-rtc';
import { useCleanup } from '../support/cleanup.mjs';
import { audioClip, videoClip } from '../support/clips.mjs';
import { decodeVideo } from '../support/decode.mjs';
import { syntheticClip } from '../support/synthetic-clip.mjs';
import { record, until } from '../support/until.mjs';
import { assertAtMost, gapsIn, peakBytesWhileBlocked, read, receive } from './incoming.mjs';

const FRAME_BYTES = 5000;
const clip = syntheticClip({ frameBytes: FRAME_BYTES });

/** Beside a reader's queue: the frame being put together, and blocks larger than their frames. */
const withOverhead = (bytes) => 2 * bytes + 64 * 1024;

describe('a video reader', () => {
  const own = useCleanup();

  for (const codec of ['video/VP8', 'video/H264']) {
    it(`that opens in mid-stream asks for a keyframe, and starts there (${codec})`, async () => {
      const { streamer, track } = await receive(own, await videoClip(codec));
      await streamer.call('play', 20);
      const [requests] = await streamer.call('keyFrameRequests');

      const frames = await read(track.frames(), 10);

      assert.equal(frames[0].keyFrame, true);
      assert.ok((await streamer.call('keyFrameRequests'))[0] > requests);
      assert.equal((await decodeVideo(frames)).pictures, 10);
    });

    it(`that overflows goes on at a keyframe, so all it gets decodes (${codec})`, async () => {
      const realClip = await videoClip(codec);
      const { track, inbound } = await receive(own, realClip);
      const reader = track.frames({ maxAgeMs: 300 });
      const frames = await read(reader, 5);

      for (let overflow = 0; overflow < 3; overflow++) {
        const { dropped } = reader;
        await until(() => reader.dropped > dropped);
        const [first, ...rest] = await read(reader, 5);
        assert.deepEqual([first.keyFrame, first.afterGap], [true, true]);
        frames.push(first, ...rest);
      }

      const gaps = gapsIn(frames, realClip);
      assert.ok(gaps.length >= 3 && gaps.every((index) => frames[index].keyFrame));
      assert.equal((await decodeVideo(frames)).pictures, frames.length);
      const { dropped } = reader;
      assert.ok((await inbound()).framesDroppedByReaders >= dropped);
    });
  }

  for (const [bound, limits, queuedBytes] of [
    ['maxBytes', { maxBytes: 10 * FRAME_BYTES, maxAgeMs: 60_000 }, 10 * FRAME_BYTES],
    ['maxAgeMs', { maxBytes: 2 ** 26, maxAgeMs: 200 }, 11 * FRAME_BYTES],
  ]) {
    it(`stays within ${bound} while the event loop is blocked`, async () => {
      const { track } = await receive(own, clip);
      const reader = track.frames(limits);
      await read(reader, 5);
      const { bytes } = nativeUsage();

      const growth = peakBytesWhileBlocked(2000) - bytes;

      assertAtMost(growth, withOverhead(queuedBytes));
      assert.ok(growth >= queuedBytes / 2, `nativeUsage() saw only ${growth} bytes of the queue`);
      assert.ok(reader.dropped > 0);
      assert.equal((await read(reader, 1))[0].keyFrame, true);
    });
  }

  it("hands out bytes that are the user's to keep", async () => {
    const { pc, track } = await receive(own, clip);
    const [first, second] = [track.frames(), track.frames()];
    const kept = await read(first, 20);
    const copies = kept.map(({ data }) => Buffer.from(data));

    for (const { data } of await read(second, 100)) data.fill(0xff);
    pc.close();
    gc();

    assert.deepEqual(
      kept.map(({ data }) => data),
      copies,
    );
  });
});

describe('an audio reader', () => {
  const own = useCleanup();

  it('that falls behind loses its oldest frames, and keeps the newest', async () => {
    const tone = await audioClip('audio/opus');
    const { track } = await receive(own, tone);
    const reader = track.frames({ maxAgeMs: 400 });
    const before = await read(reader, 5);

    peakBytesWhileBlocked(1500);
    const waiting = nativeUsage().frames;
    const after = await read(reader, 30);

    assert.ok(waiting >= 10 && waiting <= 25, `${waiting} frames of 20 ms waited`);
    assert.equal(after[0].afterGap, true);
    const missing = after.at(-1).rtpTimestamp - before[0].rtpTimestamp - 34 * 960;
    assert.equal(reader.dropped, (missing | 0) / 960);
    assert.ok(reader.dropped >= 40, `${reader.dropped} frames were dropped`);
  });
});

describe('several readers of one track', () => {
  const own = useCleanup();

  it('each get every frame, as does a listener', async () => {
    const { pc, track } = await receive(own, clip);
    const heard = record(pc.getReceivers()[0], 'frame', ({ frame }) => frame);
    const [first, second] = await Promise.all([1, 2].map(() => read(track.frames(), 60)));
    await until(() => heard.length >= 60);

    assert.deepEqual(gapsIn(first, clip), []);
    assert.deepEqual(second, first);
    assert.deepEqual(heard.slice(0, 60), first);
  });

  it('have their own bounds: one that stalls costs another nothing', async () => {
    const { track } = await receive(own, clip);
    const stalled = track.frames({ maxBytes: 5 * FRAME_BYTES });
    const prompt = track.frames();

    const frames = await read(prompt, 100);

    assert.ok(stalled.dropped > 0);
    assert.equal(prompt.dropped, 0);
    assert.deepEqual(gapsIn(frames, clip), []);
  });

  it('share one copy of each frame', async () => {
    const { track } = await receive(own, clip);
    const limits = { maxAgeMs: 60_000 };
    const readers = Array.from({ length: 20 }, () => own(track.frames(limits)));
    const { bytes } = nativeUsage();

    await read(readers[0], 40);

    const usage = nativeUsage();
    assert.ok(usage.frames >= 40 && usage.frames < 200, `${usage.frames} frames are held`);
    assertAtMost(usage.bytes - bytes, withOverhead(usage.frames * FRAME_BYTES));
  });
});
