// @real-time It compares rates and freezes with the clock.
import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { TestPatternSource } from 'weir-rtc';
import { Relay, packetKind } from '../support/relay.mjs';
import { stats } from '../support/stats.mjs';
import { until } from '../support/until.mjs';
import { SIZE, numberOf, psnr, scene } from './scene.mjs';
import { assertNear, inbound, nextOf, outbound, readUntil, useVideoCalls } from './video-call.mjs';

const open = (track) => track.pictures();
const readMore = (reader, count) => readUntil(reader, (_, read) => read === count);

describe('the statistics of video codecs', () => {
  const { own, newCamera, call } = useVideoCalls();

  for (const codec of ['video/VP8', 'video/VP9']) {
    it(`sums the PSNR that ${codec} really has, and the time that it takes`, async () => {
      const camera = newCamera({ paused: true });
      const { caller, callee, reader } = await call(camera.track, { codec, open });
      const startedAt = performance.now();
      const sums = { y: 0, u: 0, v: 0 };
      const luma = SIZE.width * SIZE.height;
      const planes = { y: [0, luma], u: [luma, 1.25 * luma], v: [1.25 * luma] };
      for (let count = 0; count < 12; count++) {
        camera.shoot();
        const picture = await nextOf(reader);
        const { data } = scene(numberOf(picture));
        for (const [name, range] of Object.entries(planes)) {
          sums[name] += psnr(picture.data.subarray(...range), data.subarray(...range));
        }
      }
      const [sent, received] = [await outbound(caller), await inbound(callee)];
      const seconds = (performance.now() - startedAt) / 1000;
      assert.equal(sent.psnrMeasurements, sent.framesEncoded);
      for (const name of Object.keys(sums)) {
        assertNear(sent.psnrSum[name] / sent.psnrMeasurements, sums[name] / 12, 1, name);
      }
      // One picture was under way at a time, and none is coded in under 10 µs.
      assert.ok(sent.totalEncodeTime + received.totalDecodeTime < seconds);
      assert.ok(Math.min(sent.totalEncodeTime, received.totalDecodeTime) > 12e-5);
      assert.ok(received.totalProcessingDelay > received.totalDecodeTime);
      assert.ok(received.totalProcessingDelay < seconds);
      assert.deepEqual(
        [sent.encoderImplementation, sent.powerEfficientEncoder, received.decoderImplementation],
        ['libvpx', false, 'libvpx'],
      );
    });
  }

  it('names OpenH264, and claims no PSNR for it', async () => {
    const { caller, callee, reader } = await call(newCamera().track, { codec: 'video/H264', open });
    await reader.next();
    const sent = await outbound(caller);
    assert.equal(sent.encoderImplementation, 'OpenH264');
    assert.ok(!('psnrSum' in sent || 'psnrMeasurements' in sent));
    assert.equal((await inbound(callee)).decoderImplementation, 'OpenH264');
  });

  it('measures an injected freeze and an injected pause', async () => {
    const camera = newCamera();
    const { callee, reader } = await call(camera.track, { open });
    async function interrupt(durationMs) {
      await readMore(reader, 10);
      const before = await inbound(callee);
      camera.stop();
      const stoppedAt = performance.now();
      await delay(durationMs);
      const seconds = (performance.now() - stoppedAt) / 1000;
      camera.start();
      await readMore(reader, 3);
      const after = await inbound(callee);
      const grew = (name) => after[name] - before[name];
      assertNear(grew('totalInterFrameDelay'), grew('timestamp') / 1000, 0.4);
      assertNear(Math.sqrt(grew('totalSquaredInterFrameDelay')), seconds, 0.4);
      return { grew, seconds };
    }

    const freeze = await interrupt(1000);
    assert.ok(freeze.grew('freezeCount') >= 1 && freeze.grew('freezeCount') <= 2);
    assertNear(freeze.grew('totalFreezesDuration'), freeze.seconds, 0.5);
    assert.equal(freeze.grew('pauseCount'), 0);

    const pause = await interrupt(5400);
    assert.equal(pause.grew('pauseCount'), 1);
    assertNear(pause.grew('totalPausesDuration'), pause.seconds, 0.4);
    assert.ok(pause.grew('totalFreezesDuration') < 1);
  });

  it('counts the wait for a repaired packet as processing delay', async () => {
    const relay = own(new Relay({ delayMs: 100 }));
    const { caller, callee, reader } = await call(newCamera().track, { relay, open });
    await readMore(reader, 20);
    const waited = (entry) => entry.totalProcessingDelay - entry.totalDecodeTime;
    const before = await inbound(callee);
    let seen = 0;
    const isOfPicture = (packet) => packetKind(packet) === 'rtp' && (packet[1] & 0x7f) === 96;
    relay.from(caller).tamper = (packet) => (isOfPicture(packet) && ++seen === 1 ? [] : [packet]);
    await readMore(reader, 20);
    const after = await inbound(callee);
    assert.ok(after.nackCount > before.nackCount);
    // The next frame waits for a round trip, and those behind it for most of one.
    assertNear(waited(after) - waited(before), 2, 1.8);
  });

  it("counts pictures that a slow reader lost apart from the network's losses", async () => {
    const camera = newCamera();
    const { callee, reader } = await call(camera.track, { open });
    await reader.next();
    await until(() => reader.dropped >= 10);
    camera.stop();
    const entry = await until(async () => {
      const entry = await inbound(callee);
      return entry.framesDroppedByReaders === reader.dropped && entry;
    });
    assert.deepEqual([entry.framesDropped, entry.packetsLost], [0, 0]);
  });

  it("estimates the playout time on the sender's clock", async () => {
    const { callee, reader } = await call(newCamera().track, { open });
    await reader.next();
    await until(async () => (await inbound(callee)).estimatedPlayoutTimestamp);
    const { estimatedPlayoutTimestamp, timestamp } = await inbound(callee);
    assertNear(estimatedPlayoutTimestamp - 2_208_988_800_000, timestamp, 500);
  });

  it('describes the source', async () => {
    const camera = newCamera({ paused: true, size: { width: 100, height: 60 } });
    const { caller } = await call(camera.track);
    const idle = await outbound(caller);
    assert.deepEqual([idle.framesEncoded, idle.qualityLimitationDurations.none], [0, 0]);
    for (let count = 0; count < 7; count++) camera.shoot();
    const { width, height, frames, framesPerSecond } = await stats(caller, 'media-source');
    assert.deepEqual([width, height, frames, framesPerSecond], [100, 60, 7, 7]);

    await caller
      .getSenders()[0]
      .replaceTrack(own(new TestPatternSource({ ...SIZE, fps: 12 })).track);
    await until(async () => (await stats(caller, 'media-source')).framesPerSecond === 12);
  });

  it("counts from a viewer's own start, though the encoder is shared", async () => {
    const { track } = newCamera();
    const early = await call(track, { open });
    await readMore(early.reader, 20);
    const late = await call(track, { open });
    await late.reader.next();
    const [lateFrames, earlyFrames] = [
      await outbound(late.caller),
      await outbound(early.caller),
    ].map(({ framesEncoded }) => framesEncoded);
    assert.ok(lateFrames >= 1 && lateFrames <= earlyFrames - 20);
  });
});
