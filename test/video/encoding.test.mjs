// @real-time It bounds the times of repeated and skipped frames.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { VideoSource, nativeUsage } from 'weir-rtc';
import { writeIvf } from '../support/containers.mjs';
import { decodeVideo } from '../support/decode.mjs';
import { ffmpeg } from '../support/programs.mjs';
import { take, until } from '../support/until.mjs';
import { SIZE, fidelity, numberOf, scene } from './scene.mjs';
import {
  CODECS,
  assertNear,
  changeParameters,
  find,
  nextOf,
  outbound,
  readUntil,
  useVideoCalls,
} from './video-call.mjs';

const readPictures = (track) => track.pictures();
const readFrames = (track) => track.frames({ maxAgeMs: 30_000 });

/** A checksum of each picture, as ffmpeg decodes them. */
async function hashes(frames) {
  const fourCc = { 'video/VP8': 'VP80', 'video/VP9': 'VP90', 'video/H264': 'H264' }[
    frames[0].codec
  ];
  const file = writeIvf(
    frames.map(({ data }) => data),
    fourCc,
  );
  const listing = await ffmpeg('-f ivf -i - -vsync passthrough -f framecrc -'.split(' '), file);
  return String(listing).match(/0x\w{8}$/gm);
}

describe('encoding', () => {
  const { own, newCamera, call } = useVideoCalls();

  for (const codec of CODECS) {
    it(`follows a source's size and rotation in ${codec}`, async () => {
      const camera = newCamera();
      const { reader } = await call(camera.track, { codec, open: readPictures });
      await find(reader, (picture) => picture.width === 320 && fidelity(picture) > 35);
      Object.assign(camera, { size: { width: 203, height: 301 }, rotation: 270 });
      const { width, height, rotation } = await find(reader, ({ width }) => width !== 320);
      const expected = codec === 'video/H264' ? [202, 300] : [203, 301];
      assert.deepEqual([width, height, rotation], [...expected, 270]);
      camera.size = { width: 1, height: 1 };
      await find(reader, ({ width }) => width === (codec === 'video/H264' ? 16 : 1));
    });

    it(`answers a request for a ${codec} keyframe, and sends no others`, async () => {
      const { reader, receiver } = await call(newCamera().track, { codec, open: readFrames });
      await readUntil(reader, (_, count) => count === 25);
      const quiet = await readUntil(reader, (_, count) => count === 10);
      assert.ok(quiet.every(({ keyFrame }) => !keyFrame));
      receiver.requestKeyFrame();
      const frames = [await find(reader, ({ keyFrame }) => keyFrame), ...(await take(reader, 4))];
      assert.deepEqual(await decodeVideo(frames), { ...SIZE, pictures: 5 });
    });

    for (const [scalabilityMode, strides] of [
      ['L1T2', [2]],
      ['L1T3', [2, 4]],
    ]) {
      it(`makes ${codec} in ${scalabilityMode}, whose lower layers decode alone`, async () => {
        const { reader } = await call(newCamera().track, {
          codec,
          sendEncodings: [{ scalabilityMode }],
          open: readFrames,
        });
        let frames = [];
        await find(reader, (frame) => (frames = frame.keyFrame ? [frame] : [...frames, frame])[16]);
        const whole = await hashes(frames);
        assert.equal(whole.length, 17);
        for (const stride of strides) {
          const isKept = (_, index) => index % stride === 0;
          assert.deepEqual(await hashes(frames.filter(isKept)), whole.filter(isKept));
        }
      });
    }
  }

  it('shows a still picture to a viewer who comes later, and again on request', async () => {
    const source = own(new VideoSource());
    source.write(scene(42));
    const { reader, receiver } = await call(source.track, { open: readPictures });
    const first = await nextOf(reader);
    receiver.requestKeyFrame();
    const second = await nextOf(reader);
    assert.deepEqual([numberOf(first), numberOf(second)], [42, 42]);
    assert.ok(second.timestamp > first.timestamp);
  });

  it('keeps the steps of a clock that stood still while its picture was repeated', async () => {
    const source = own(new VideoSource({ content: 'screen' }));
    const reader = readFrames(source.track);
    source.write({ ...scene(0), timestamp: 0 });
    const repeated = (await readUntil(reader, (_, count) => count === 6)).at(-1);
    const times = [];
    for (const number of [1, 2]) {
      source.write({ ...scene(number), timestamp: 40_000 * number });
      times.push((await nextOf(reader)).timestamp);
    }
    assert.ok(times[0] > repeated.timestamp && times[1] - times[0] >= 40_000, `${times}`);
  });

  it("sharpens a screen's still picture", async () => {
    const source = own(new VideoSource({ content: 'screen', maxBitrate: 30_000 }));
    assert.equal(source.track.contentHint, 'detail');
    source.write(scene(42));
    const [first, , , last] = await take(
      (await call(source.track, { open: readPictures })).reader,
      4,
    );
    assert.ok(fidelity(last) > fidelity(first), `${fidelity(first)} dB, then ${fidelity(last)}`);
  });

  it('encodes once for viewers that wish for the same, and apart for others', async () => {
    const { track } = newCamera();
    const open = readFrames;
    const [a, b, other] = await Promise.all([
      call(track, { open }),
      call(track, { open }),
      call(track, { codec: 'video/VP9', sendEncodings: [{ scaleResolutionDownBy: 2 }], open }),
    ]);
    const seen = (await take(a.reader, 30)).slice(-3).map(({ data }) => data);
    await find(b.reader, ({ data }) => seen.some((bytes) => bytes.equals(data)));
    const small = await decodeVideo(await take(other.reader, 2));
    assert.deepEqual(small, { width: 160, height: 90, pictures: 2 });
  });

  it('follows setParameters, with counters that never go back', async () => {
    const { caller, sender, reader } = await call(newCamera().track, { open: readPictures });
    await readUntil(reader, (_, count) => count === 20);
    const before = await outbound(caller);
    await changeParameters(sender, { encoding: { scaleResolutionDownBy: 4, maxFramerate: 5 } });
    const first = await find(reader, ({ width }) => width === 80);
    const last = (await readUntil(reader, (_, count) => count === 5)).at(-1);
    assertNear(last.timestamp - first.timestamp, 1_100_000, 400_000);
    assert.ok((await outbound(caller)).framesEncoded >= before.framesEncoded + 6);
  });

  it('drops the pictures of a source that outruns it, and sends the last', async () => {
    const source = own(new VideoSource());
    source.write(scene(0));
    const { caller, reader } = await call(source.track, { open: readPictures });
    await reader.next();
    const [{ bytes }, picture] = [nativeUsage(), scene(1)];
    for (let count = 0; count < 2000; count++) source.write(picture);
    source.write(scene(2));
    assert.ok(nativeUsage().bytes < bytes + 5 * picture.data.length);
    await find(reader, (picture) => numberOf(picture) === 2);
    assert.ok((await outbound(caller)).framesEncoded < 200);
  });

  it('rests while the track is off', async () => {
    const camera = newCamera();
    const { caller, reader } = await call(camera.track, { open: readPictures });
    await reader.next();
    camera.track.enabled = false;
    const [{ framesEncoded }, offAt] = [await outbound(caller), camera.written];
    await until(() => camera.written > offAt + 10);
    assert.ok((await outbound(caller)).framesEncoded <= framesEncoded + 1);
    camera.track.enabled = true;
    await find(reader, (picture) => numberOf(picture) >= offAt + 10);
  });

  it('sends simulcast layers, which pictures() chooses by rid', async () => {
    const sendEncodings = [
      { rid: 'f', scaleResolutionDownBy: 1 },
      { rid: 'q', scaleResolutionDownBy: 2 },
    ];
    const { track, caller } = await call(newCamera().track, { sendEncodings });
    await find(track.pictures({ rid: 'q' }), ({ width }) => width === 160);
    await find(track.pictures({ rid: 'f' }), ({ width }) => width === 320);
    assert.ok((await outbound(caller, { rid: 'q' })).framesEncoded > 0);
    assert.throws(() => track.pictures({ rid: 'h' }), { name: 'NotFoundError' });
  });

  it('warns when the peer takes no codec that it can make', async () => {
    const camera = newCamera({ paused: true });
    const { caller } = await call(camera.track, { codec: 'video/AV1' });
    camera.start();
    const [{ code }] = await once(caller, 'warning');
    assert.equal(code, 'codec-mismatch');
  });
});
