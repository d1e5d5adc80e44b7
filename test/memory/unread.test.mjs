// @real-time It counts frames and callbacks over a time.
import assert from 'node:assert/strict';
import { createHook } from 'node:async_hooks';
import { nativeUsage } from 'weir-rtc';
import { useCleanup } from '../support/cleanup.mjs';
import { stats } from '../support/stats.mjs';
import { syntheticClip } from '../support/synthetic-clip.mjs';
import { record, until } from '../support/until.mjs';
import { assertAtMost, gapsIn, read, receive } from './incoming.mjs';

const clip = syntheticClip({ frameBytes: 5000 });

/** Counts the times that Node enters JavaScript before `promise` settles. */
async function countCallbacks(promise) {
  let count = 0;
  const hook = createHook({ before: () => count++ }).enable();
  await promise;
  hook.disable();
  return count;
}

describe('a track without a reader', () => {
  const own = useCleanup();

  it('is counted, and holds no frame', async () => {
    const { streamer, inbound } = await receive(own, clip);
    await streamer.call('play', 25);
    const before = nativeUsage();
    const { framesDrained, bytesReceived } = await inbound();

    const after = await until(async () => {
      assert.equal(nativeUsage().frames, 0);
      const now = await inbound();
      return now.framesDrained >= framesDrained + 100 && now;
    });

    assert.ok(after.bytesReceived - bytesReceived >= 99 * 5000);
    assert.equal(after.framesDroppedByReaders, 0);
    assertAtMost(nativeUsage().bytes, before.bytes + 5000);
  });

  it('still sends receiver reports', async () => {
    const { streamer } = await receive(own, clip);
    const reported = () => stats(streamer, 'remote-inbound-rtp');
    await until(async () => (await reported()).roundTripTimeMeasurements >= 2);
    assert.equal((await reported()).packetsLost, 0);
  });

  it('does not wake JavaScript, until it gains a listener', async () => {
    const { streamer, pc } = await receive(own, clip);
    await streamer.call('play', 10);
    const baseline = await countCallbacks(streamer.call('play', 0));

    const unread = await countCallbacks(streamer.call('play', 100));
    pc.getReceivers()[0].on('frame', () => {});
    const heard = await countCallbacks(streamer.call('play', 100));

    assert.ok(unread <= baseline + 5, `${unread} callbacks, and ${baseline} for the wait itself`);
    assert.ok(heard >= baseline + 25, `${heard} callbacks with a listener`);
  });

  it('is drained again once its last reader and listener have gone', async () => {
    const { pc, track, inbound } = await receive(own, clip);
    const [receiver] = pc.getReceivers();
    const listener = () => {};
    receiver.on('frame', listener);
    const reader = track.frames();
    await read(reader, 5);
    const { framesDrained } = await inbound();

    await read(reader, 10);
    assert.equal((await inbound()).framesDrained, framesDrained);
    reader.close();
    receiver.off('frame', listener);

    await until(async () => (await inbound()).framesDrained > framesDrained + 10);
    assert.equal(nativeUsage().frames, 0);
  });
});

describe('three video tracks on one connection', () => {
  const own = useCleanup();

  for (const [who, stop] of Object.entries({
    'the receiver stops': ({ tracks }) => tracks[2].stop(),
    'the sender stops': async ({ streamer, signalling }) => {
      await streamer.call('stop', 2);
      await signalling.negotiate();
    },
  })) {
    it(`do not affect each other when one is read, one is not, and ${who} one`, async () => {
      const call = await receive(own, clip, clip, clip);
      const [watched, unread, stopped] = call.tracks;
      const frames = record(call.pc.getReceivers()[0], 'frame', ({ frame }) => frame);
      const stoppedReader = stopped.frames();
      await read(stoppedReader, 5);
      await until(() => frames.length > 5);
      const requests = await call.streamer.call('keyFrameRequests');
      const before = { read: await call.inbound(watched), unread: await call.inbound(unread) };

      await stop(call);
      await until(() => stopped.readyState === 'ended');
      const framesAtStop = frames.length;
      await until(() => frames.length > framesAtStop + 50);

      assert.deepEqual(gapsIn(frames, clip), []);
      assert.equal((await call.inbound(watched)).framesDrained, before.read.framesDrained);
      assert.ok((await call.inbound(unread)).framesDrained >= before.unread.framesDrained + 45);
      assert.equal((await stoppedReader[Symbol.asyncIterator]().next()).done, true);
      assert.deepEqual(await call.streamer.call('keyFrameRequests'), requests);
      await until(() => nativeUsage().frames === 0);
    });
  }
});
