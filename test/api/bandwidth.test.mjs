import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from '../support/signalling.mjs';
import { syntheticClip } from '../support/synthetic-clip.mjs';
import { record, until } from '../support/until.mjs';
import { useFixtures } from './fixtures.mjs';

describe('bandwidth estimates', () => {
  const { call, peer, source } = useFixtures();

  it('reach the connection as senderbandwidthestimation', async () => {
    const { caller } = await call();
    const [event] = await once(caller, 'senderbandwidthestimation');
    assert.ok(event.rxPackets > 0 && event.rxPackets <= event.txPackets);
    assert.ok(event.rxBytes > event.rxPackets && event.rxBytes <= event.txBytes);
    assert.ok(event.durationMs > 0 && event.targetBitrate > 0);
  });

  const LIMITS = [60_000, 80_000, 100_000];
  for (const [bitratePolicy, bitrate] of [
    ['min', 60_000],
    [undefined, 80_000],
    ['max', 100_000],
  ]) {
    it(`reach a source as targetbitrate, by the ${bitratePolicy ?? 'default'} policy`, async () => {
      const camera = source('video/VP8', { bitratePolicy });
      const targets = record(camera, 'targetbitrate');
      for (const maxBitrate of LIMITS) {
        const pc = peer();
        pc.addTransceiver(camera.track, { sendEncodings: [{ maxBitrate }] });
        await connect(pc, peer());
      }
      const [keyFrame] = syntheticClip({ frameBytes: 200 }).frames;
      const target = await until(() => {
        camera.write(keyFrame.data);
        return targets.find((each) => each.minBitrate === 60_000 && each.maxBitrate === 100_000);
      });
      assert.equal(target.bitrate, bitrate);
    });
  }

  it("are shared among a connection's videos by priority", async () => {
    const pc = peer();
    const cameras = [source('video/VP8'), source('video/VP8')];
    const targets = cameras.map((camera) =>
      record(camera, 'targetbitrate', (each) => each.bitrate),
    );
    const { sender } = pc.addTransceiver(cameras[0].track, {
      sendEncodings: [{ priority: 'high' }],
    });
    const other = pc.addTrack(cameras[1].track);
    assert.equal(sender.getParameters().encodings[0].priority, 'high');
    assert.equal(other.getParameters().encodings[0].priority, 'low');
    await connect(pc, peer());
    const [keyFrame] = syntheticClip({ frameBytes: 200 }).frames;
    const shareAs = (ratio) =>
      until(() => {
        for (const camera of cameras) camera.write(keyFrame.data);
        return Math.abs(targets[0].at(-1) / targets[1].at(-1) / ratio - 1) < 0.01;
      });
    await shareAs(4);

    const parameters = sender.getParameters();
    parameters.encodings[0].priority = 'urgent';
    await assert.rejects(sender.setParameters(parameters), {
      name: 'TypeError',
      message: /priority/,
    });
    parameters.encodings[0].priority = 'very-low';
    await sender.setParameters(parameters);
    await shareAs(0.5);
  });
});
