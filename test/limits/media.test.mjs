import assert from 'node:assert/strict';
import { once } from 'node:events';
import { TestPatternSource, VideoSource, nativeUsage } from 'weir-rtc';
import { opusFrame, useFixtures } from '../api/fixtures.mjs';
import { assertNear } from '../audio/voice-call.mjs';
import { resultOfProgram } from '../support/run-program.mjs';
import { syntheticClip } from '../support/synthetic-clip.mjs';
import { record, take, until } from '../support/until.mjs';
import { useBystander } from './bystander.mjs';

const MEBIBYTE = 2 ** 20;
const [keyFrame, deltaFrame] = syntheticClip({ frameBytes: 20, length: 2 }).frames;
const vp8 = ({ data }, bytes = data.length) => Buffer.concat([data], bytes);

/** It waits for the I/O thread, which has then taken all that was written. */
const settle = nativeUsage;

describe('past a limit on media', () => {
  useBystander();
  const { own, source } = useFixtures();

  // Limit: A frame
  // Limit: An Opus packet
  for (const { codec, header, limit, name } of [
    { codec: 'video/VP8', header: keyFrame.data, limit: 8 * MEBIBYTE, name: 'RangeError' },
    { codec: 'audio/opus', header: opusFrame(), limit: 1100, name: 'TypeError' },
  ]) {
    it(`a frame of ${codec} is refused, and the next is taken`, async () => {
      const writer = source(codec);
      const reader = writer.track.frames();
      const tooLarge = Buffer.concat([header], limit + 1);
      assert.throws(() => writer.write(tooLarge), { name, message: /8 MiB|1,?100/ });
      writer.write(tooLarge.subarray(0, limit));
      assert.equal((await take(reader, 1))[0].data.length, limit);
    });
  }

  // Limit: A reader's queue
  for (const [options, written, kept] of [
    [{ maxBytes: 30 }, 100, 10],
    [{ maxAgeMs: 3_600_000 }, 16_400, 16_384],
  ]) {
    it(`a reader with ${JSON.stringify(options)} keeps its newest ${kept} frames`, async () => {
      const writer = source('audio/opus');
      const reader = writer.track.frames(options);
      for (let count = 0; count < written; count++) writer.write(opusFrame(count));
      settle();
      assert.equal(reader.dropped, written - kept);
      assert.deepEqual((await take(reader, 1))[0].data, opusFrame(written - kept));
    });
  }

  // Limit: Frames written and not yet taken by the I/O thread
  it('write() says that it has dropped a frame', async () => {
    // Handing these frames to these readers keeps the I/O thread from the next source for a while.
    const busy = source('audio/opus');
    for (let count = 0; count < 3000; count++) own(busy.track.frames({ maxBytes: 1 }));
    const [writer, frame] = [source('video/VP8'), vp8(keyFrame, MEBIBYTE)];
    const warned = once(writer, 'warning');
    for (let count = 0; count < 3000; count++) busy.write(opusFrame());

    let taken = 0;
    while (taken < 100 && writer.write(frame)) taken++;
    assert.ok(taken === 31 || taken === 32, `${taken} frames of 1 MiB were taken`);
    assert.equal((await warned)[0].code, 'source-overrun');
    settle();
    assert.equal(writer.write(frame), true);
  });

  // Limit: Frames kept for a late viewer
  for (const [cacheBytes, deltas] of [
    [20_000, 1000],
    [MEBIBYTE, 4096],
  ]) {
    it(`a cache of ${cacheBytes} bytes keeps only its keyframe after ${deltas} frames`, () => {
      const writer = source('video/VP8', { cacheBytes });
      const empty = settle().frames;
      // The other call's frames come and go.
      const assertHolds = (count) => assertNear(settle().frames - empty, count, 50);
      writer.write(vp8(keyFrame));
      for (let count = 1; count < deltas; count++) writer.write(vp8(deltaFrame));
      assertHolds(deltas);
      writer.write(vp8(deltaFrame));
      assertHolds(1);
      for (let count = 0; count < 200; count++) writer.write(vp8(deltaFrame));
      assertHolds(1);
    });
  }

  // Limit: A picture, written, read or decoded
  it('a picture is refused, on the way in and on the way out', () => {
    const screen = own(new VideoSource());
    for (const size of [
      { width: 8194, height: 2 },
      { width: 4098, height: 4096 },
    ]) {
      const data = Buffer.alloc(size.width * size.height * 1.5);
      assert.throws(() => screen.write({ data, format: 'I420', ...size }), RangeError);
      assert.throws(() => screen.track.pictures(size), RangeError);
    }
    for (const size of [
      { width: 8192, height: 2 },
      { width: 4096, height: 4096 },
    ]) {
      screen.write({ data: Buffer.alloc(size.width * size.height * 1.5), format: 'I420', ...size });
      screen.track.pictures(size).close();
    }
  });

  // Limit: Frames waiting for a video decoder
  it('frames that a decoder cannot keep up with are dropped', async () => {
    const pattern = own(new TestPatternSource());
    const [key, delta] = await take(pattern.track.frames(), 2);
    pattern.close();
    const writer = source('video/VP8');
    const reader = own(writer.track.pictures());
    writer.write(key.data);
    await reader.next();
    const requests = record(writer, 'keyframerequest');
    const { bytes } = settle();

    // Copying one of these takes far less time than decoding it, so a backlog builds up.
    const padded = vp8(delta, 16 * 1024);
    let peak = 0;
    for (let count = 1; count <= 4000; count++) {
      writer.write(padded);
      if (count % 50 === 0) peak = Math.max(peak, settle().bytes - bytes);
    }
    assertNear(peak, 8 * MEBIBYTE, MEBIBYTE);
    await until(() => requests.length > 0);
    assert.ok(settle().bytes < bytes + MEBIBYTE, 'The backlog is still held');
  });

  // Limit: Pictures waiting for an encoder or a reader
  it('a reader that does not keep up gets the newest picture', async () => {
    const screen = own(new VideoSource());
    const [slow, prompt] = [own(screen.track.pictures()), own(screen.track.pictures())];
    // The prompt reader paces the writes, so that each picture reaches the slow one's queue.
    for (let shade = 1; shade <= 20; shade++) {
      screen.write({ data: Buffer.alloc(384, shade), format: 'I420', width: 16, height: 16 });
      assert.equal((await prompt.next()).value.data[0], shade);
    }
    await until(() => slow.dropped === 19);
    assert.equal((await slow.next()).value.data[0], 20);
  });

  // Limit: Spare blocks in the frame pool
  it('the memory of a burst of frames goes back to the system', async () => {
    const program = new URL('programs/frame-burst.mjs', import.meta.url);
    // glibc then unmaps each large block as it is freed, so RSS shows what the pool has kept.
    const env = { MALLOC_MMAP_THRESHOLD_: '32768' };
    const { held, kept } = await resultOfProgram(program, [], { env });
    assert.ok(held > 60 * MEBIBYTE && kept < 4 * MEBIBYTE, `${kept} of ${held} bytes were kept`);
  });
});

describe('past a limit on data channels', () => {
  useBystander();
  const { call, peer } = useFixtures();

  // Limit: A data channel message
  // Limit: The send queue of one data channel
  it('a message is refused, and the channel stays open', async () => {
    const { callerChannel, calleeChannel } = await call();
    const largest = Buffer.alloc(256 * 1024);
    assert.throws(() => callerChannel.send(Buffer.alloc(largest.length + 1)), TypeError);
    let received = 0;
    calleeChannel.onmessage = () => received++;
    for (let count = 0; count < 64; count++) callerChannel.send(largest);
    assert.throws(() => callerChannel.send('x'), { name: 'OperationError', message: /full/ });
    await until(() => received === 64);
  });

  // Limit: Data channels of a connection
  it('a channel is refused', () => {
    const pc = peer();
    for (let count = 0; count < 2048; count++) pc.createDataChannel('');
    assert.throws(() => pc.createDataChannel(''), { name: 'OperationError', message: /2,?048/ });
  });
});
