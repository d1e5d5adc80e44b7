// @real-time The encoder adapts to its load and to a link.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { VideoSource } from 'weir-rtc';
import { Relay } from '../support/relay.mjs';
import { until } from '../support/until.mjs';
import {
  CODECS,
  assertNear,
  changeParameters,
  find,
  outbound,
  useVideoCalls,
} from './video-call.mjs';

const LARGE = { width: 640, height: 360 };

const becomes = (caller, reason, timeoutMs) =>
  until(
    async () => {
      const entry = await outbound(caller);
      return entry.framesEncoded > 0 && entry.qualityLimitationReason === reason && entry;
    },
    { what: `the limit to be ${reason}`, timeoutMs },
  );

/** Frames and bits a second, over the next so many frames. */
async function measure(caller, frames) {
  const before = await outbound(caller);
  await until(async () => (await outbound(caller)).framesSent >= before.framesSent + frames);
  const after = await outbound(caller);
  const perSecond = (name) =>
    (1000 * (after[name] - before[name])) / (after.timestamp - before.timestamp);
  return { fps: perSecond('framesSent'), bitrate: 8 * perSecond('bytesSent'), perSecond };
}

describe('adaptation', () => {
  const { own, newCamera, call } = useVideoCalls();

  it('lowers the resolution on a squeezed link, and recovers when it is released', async function () {
    this.timeout(90_000);
    const relay = own(new Relay({ delayMs: 10 }));
    const { caller, reader } = await call(newCamera({ size: LARGE }).track, {
      relay,
      preference: 'balanced',
      open: (track) => track.pictures(),
    });
    await find(reader, ({ width }) => width === LARGE.width);
    const before = await becomes(caller, 'none');

    relay.from(caller).bitrate = 150_000;
    await becomes(caller, 'bandwidth');
    const limitedAt = performance.now();
    await find(reader, ({ width }) => width < LARGE.width);
    const squeezed = await outbound(caller);
    assert.ok(squeezed.frameWidth < LARGE.width && squeezed.targetBitrate < 250_000);
    assert.ok(
      squeezed.qualityLimitationResolutionChanges > before.qualityLimitationResolutionChanges,
    );

    relay.from(caller).bitrate = Infinity;
    const after = await becomes(caller, 'none', 60_000);
    const limitedSeconds = (performance.now() - limitedAt) / 1000;
    await find(reader, ({ width }) => width === LARGE.width);
    assert.ok(
      after.qualityLimitationResolutionChanges > squeezed.qualityLimitationResolutionChanges,
    );
    const spent = (reason) =>
      after.qualityLimitationDurations[reason] - before.qualityLimitationDurations[reason];
    assertNear(spent('bandwidth'), limitedSeconds, 1);
    const total = ['none', 'cpu', 'bandwidth', 'other'].reduce((sum, why) => sum + spent(why), 0);
    assertNear(total, (after.timestamp - before.timestamp) / 1000, 0.5);
  });

  it('gives up what degradationPreference allows', async () => {
    const { track } = newCamera({ size: LARGE });
    const sendEncodings = [{ maxBitrate: 100_000 }];
    const measured = async (preference) => {
      const { caller } = await call(track, { sendEncodings, preference });
      await becomes(caller, 'bandwidth');
      return { ...(await measure(caller, 12)), ...(await outbound(caller)) };
    };
    const [smooth, sharp] = await Promise.all(
      ['maintain-framerate', 'maintain-resolution'].map(measured),
    );
    assert.ok(smooth.frameWidth <= 320, `${smooth.frameWidth}`);
    assert.deepEqual([sharp.frameWidth, sharp.qualityLimitationResolutionChanges], [640, 0]);
    assert.ok(sharp.fps < 9 && smooth.fps > 1.5 * sharp.fps, `${sharp.fps} and ${smooth.fps}`);
  });

  for (const codec of CODECS) {
    it(`keeps ${codec} to the bitrate that it is given`, async () => {
      const source = own(new VideoSource());
      // Faint noise takes as many bits as there are.
      const noise = randomBytes(2 * 86_400).map((value) => 116 + (value % 24));
      const timer = setInterval(() => {
        const data = noise.subarray(Math.floor(Math.random() * 86_400)).subarray(0, 86_400);
        source.write({ data, width: 320, height: 180 });
      }, 33);
      own({ close: () => clearInterval(timer) });
      const { caller, sender } = await call(source.track, { codec });
      for (const maxBitrate of [350_000, 120_000]) {
        await changeParameters(sender, { encoding: { maxBitrate } });
        await until(
          async () => {
            const { bitrate, perSecond } = await measure(caller, 30);
            const rates = [bitrate, 8 * perSecond('totalEncodedBytesTarget')];
            return rates.every((rate) => Math.abs(rate / maxBitrate - 1) < 0.3);
          },
          { what: `${maxBitrate} bit/s` },
        );
        assert.equal((await outbound(caller)).targetBitrate, maxBitrate);
      }
    });
  }

  it('lowers the resolution when the processor cannot keep up, and recovers', async function () {
    this.timeout(90_000);
    const source = own(new VideoSource());
    // No processor encodes 240 of these a second, and they take next to no bits.
    let picture = { width: 2560, height: 1440, data: Buffer.alloc(1.5 * 2560 * 1440) };
    const timer = setInterval(() => source.write(picture), 4);
    own({ close: () => clearInterval(timer) });
    const { caller } = await call(source.track, {
      sendEncodings: [{ maxFramerate: 240 }],
      preference: 'maintain-framerate',
    });
    const limited = await becomes(caller, 'cpu', 40_000);
    assert.ok(limited.qualityLimitationResolutionChanges > 0);
    await until(async () => (await outbound(caller)).frameWidth < 2560);

    picture = { width: 16, height: 16, data: Buffer.alloc(384) };
    const { qualityLimitationDurations } = await becomes(caller, 'none', 60_000);
    assert.ok(qualityLimitationDurations.cpu >= 2);
  });
});
