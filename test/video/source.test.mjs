// @no-sockets
// @real-time It compares timestamps with the clock.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { AudioSource, MediaClock, TestPatternSource, VideoSource, nativeUsage } from 'weir-rtc';
import { decodeVideo } from '../support/decode.mjs';
import { ffmpeg } from '../support/programs.mjs';
import { blockEventLoop } from '../support/resources.mjs';
import { take, until } from '../support/until.mjs';
import { SIZE, numberOf, psnr, scene } from './scene.mjs';
import { assertNear, find, nextOf, useVideoCalls } from './video-call.mjs';

const FFMPEG_FORMATS = { I420: 'yuv420p', NV12: 'nv12', RGBA: 'rgba', BGRA: 'bgra', RGB: 'rgb24' };

function convert({ data, width, height }, from, to, filter = 'null') {
  const input = `-f rawvideo -pix_fmt ${FFMPEG_FORMATS[from]} -s ${width}x${height} -i -`;
  const output = `-vf ${filter} -pix_fmt ${FFMPEG_FORMATS[to]} -f rawvideo -`;
  return ffmpeg(`${input} ${output}`.split(' '), data);
}

describe('pictures of a local source', () => {
  const { own, newCamera } = useVideoCalls();
  const newSource = (options) => own(new VideoSource(options));

  async function passThrough(picture, options) {
    const source = newSource();
    source.write(picture);
    return (await take(source.track.pictures(options), 1))[0];
  }

  it('yields what was written, and leaves the caller its bytes', async () => {
    const source = newSource();
    const { data } = scene(7);
    const view = Buffer.concat([Buffer.alloc(1), data]).subarray(1);
    source.write({ ...SIZE, data: view, rotation: 90 });
    view.fill(0);
    const { timestamp, ...picture } = await nextOf(source.track.pictures());
    assert.deepEqual(picture, { ...SIZE, data, format: 'I420', rotation: 90 });
    assert.ok(timestamp >= 0);
  });

  for (const format of ['NV12', 'RGBA', 'BGRA', 'RGB']) {
    it(`reads and writes ${format} as ffmpeg does`, async () => {
      const original = scene(3);
      const data = await convert(original, 'I420', format);
      const read = await passThrough(original, { format });
      assert.equal(read.format, format);
      assert.ok(psnr(read.data, data) > 38);
      const written = await passThrough({ ...SIZE, data, format });
      assert.ok(psnr(written.data, original.data) > 38);
    });
  }

  it('scales to a size, or to one side in proportion', async () => {
    const half = await convert(scene(3), 'I420', 'I420', 'scale=160:90');
    for (const options of [{ width: 160 }, { height: 90 }, { width: 160, height: 90 }]) {
      assert.ok(psnr((await passThrough(scene(3), options)).data, half) > 35);
    }
    const { width, height } = await passThrough(scene(3), { width: 224, height: 224 });
    assert.deepEqual([width, height], [224, 224]);
    const tall = await passThrough(scene(0, { width: 2, height: 4000 }), { width: 8 });
    assert.equal(tall.height, 8192);
  });

  it('turns a picture upright on request', async () => {
    const filters = { 90: 'transpose=clock', 180: 'hflip,vflip', 270: 'transpose=cclock' };
    for (const [degrees, filter] of Object.entries(filters)) {
      const turned = await passThrough({ ...scene(3), rotation: +degrees }, { upright: true });
      assert.deepEqual([turned.rotation, turned.width], [0, degrees === '180' ? 320 : 180]);
      assert.deepEqual(turned.data, await convert(scene(3), 'I420', 'I420', filter));
    }
  });

  it('takes any size in any format', async () => {
    const side = fc.integer({ min: 1, max: 70 });
    const size = fc.record({ width: side, height: side });
    const format = fc.constantFrom(...Object.keys(FFMPEG_FORMATS));
    const rotation = fc.constantFrom(0, 90, 180, 270);
    const keepsGrey = async (from, to, format, rotation) => {
      const grey = { ...from, data: scene(0, from).data.fill(128), rotation };
      const converted = await passThrough(grey, { ...to, format, upright: true });
      const back = await passThrough(converted);
      assert.deepEqual([back.width, back.height], [to.width, to.height]);
      assert.ok(back.data.every((value) => Math.abs(value - 128) <= 3));
    };
    await fc.assert(fc.asyncProperty(size, size, format, rotation, keepsGrey), { seed: 1 });
  });

  it('gives a slow reader the newest picture, and counts the rest', async () => {
    const camera = newCamera({ paused: true });
    const [slow, other] = [camera.track.pictures(), camera.track.pictures()];
    camera.shoot();
    await Promise.all([slow.next(), other.next()]);
    const { bytes } = nativeUsage();
    for (let count = 1; count <= 20; count++) {
      camera.shoot();
      assert.equal(numberOf(await nextOf(other)), count);
    }
    assert.equal(numberOf(await nextOf(slow)), 20);
    assert.deepEqual([slow.dropped, other.dropped], [19, 0]);
    assert.ok(nativeUsage().bytes <= bytes + scene(0).data.length);
  });

  it('does not hand out a picture that went stale while the event loop was blocked', async () => {
    const reader = own(new TestPatternSource(SIZE)).track.pictures();
    const before = await nextOf(reader);
    const awaited = nextOf(reader);
    blockEventLoop(1000);
    assert.ok((await awaited).timestamp - before.timestamp > 500_000);
  });

  it('keeps to maxFps, and does not count what that leaves out', async () => {
    const reader = own(new TestPatternSource({ ...SIZE, fps: 60 })).track.pictures({ maxFps: 2 });
    const pictures = await take(reader, 4);
    assertNear(pictures[3].timestamp - pictures[0].timestamp, 1_500_000, 400_000);
    assert.equal(reader.dropped, 0);
  });

  it('keeps the steps of written timestamps, on the origin of a shared clock', async () => {
    const clock = new MediaClock();
    const sources = [newSource({ clock }), newSource({ clock })];
    const readers = sources.map(({ track }) => track.pictures());
    const timeOf = async (index, timestamp) => {
      sources[index].write({ ...scene(0), timestamp });
      return (await nextOf(readers[index])).timestamp;
    };
    const first = await timeOf(0, 7e12);
    assert.equal((await timeOf(0, 7e12 + 40_000)) - first, 40_000);
    assertNear((await timeOf(1, 7e12 + 3e6)) - first, 3e6, 500_000);
  });

  it('pauses a reader while its track is off, and ends it with the source', async () => {
    const camera = newCamera({ paused: true });
    const reader = camera.track.pictures();
    camera.track.enabled = false;
    const awaited = nextOf(reader);
    camera.shoot();
    await take(Object.assign(camera.track.clone(), { enabled: true }).pictures(), 1);
    camera.shoot();
    camera.track.enabled = true;
    assert.equal(numberOf(await awaited), 1);
    const last = reader.next();
    camera.close();
    assert.equal((await last).done, true);
    assert.throws(() => camera.shoot(), { name: 'InvalidStateError' });
  });

  it('throws the reason of an aborted signal', async () => {
    const controller = new AbortController();
    const awaited = newSource().track.pictures({ signal: controller.signal }).next();
    controller.abort(new Error('enough'));
    await assert.rejects(awaited, /enough/);
  });

  it('encodes VP8 for frames(), and only meanwhile', async () => {
    const source = own(new TestPatternSource(SIZE));
    const idle = nativeUsage().frames;
    const frames = await take(source.track.frames(), 10);
    assert.deepEqual([frames[0].codec, frames[0].keyFrame], ['video/VP8', true]);
    assert.deepEqual(await decodeVideo(frames), { ...SIZE, pictures: 10 });
    await until(() => nativeUsage().frames <= idle);
  });

  it('draws a test pattern of colour bars that moves', async () => {
    const reader = own(new TestPatternSource()).track.pictures({ format: 'RGB' });
    const { data, width, height } = await nextOf(reader);
    assert.deepEqual([width, height], [640, 360]);
    ['111', '110', '011', '010', '101', '100', '001'].forEach((channels, bar) => {
      const at = 3 * Math.floor(((bar + 0.5) * width) / 7);
      [...channels].forEach((on, channel) => assertNear(data[at + channel], 191 * on, 5));
    });
    await find(reader, (later) => psnr(later.data, data) < 30);
  });

  it('refuses a buffer of the wrong size and an oversized picture, and keeps the last', async () => {
    const source = newSource();
    source.write(scene(9));
    const refusals = [
      [{ data: Buffer.alloc(86_401) }, TypeError, /86400 for 320x180 I420, but got 86401/],
      [{ format: 'RGBA' }, TypeError, /230400 for 320x180 RGBA, but got 86400/],
      [{ data: 'pixels' }, TypeError, /data to be a Buffer/],
      [{ width: 8193 }, RangeError, /width to be an integer from 1 to 8192/],
      [{ width: 8192, height: 2049 }, RangeError, /may have 16777216 pixels, and 8192x2049/],
      [{ height: 0 }, RangeError, /height/],
      [{ height: undefined }, TypeError, /height/],
      [{ format: 'YUY2' }, TypeError, /format to be one of 'I420'/],
      [{ rotation: 45 }, RangeError, /rotation to be 0, 90, 180 or 270/],
      [{ timestamp: NaN }, TypeError, /timestamp/],
    ];
    for (const [change, { name }, message] of refusals) {
      assert.throws(() => source.write({ ...scene(1), ...change }), { name, message });
    }
    assert.equal(numberOf(await nextOf(source.track.pictures())), 9);
  });

  it('refuses bad options', () => {
    const { track } = newSource();
    assert.throws(() => track.pictures({ format: 'PNG' }), /format/);
    assert.throws(() => track.pictures({ width: 1.5 }), /width/);
    assert.throws(() => track.pictures({ width: 8000, height: 8000 }), /may have 16777216/);
    assert.throws(() => track.pictures({ maxFps: 0 }), /maxFps/);
    assert.throws(() => track.pictures({ upright: 1 }), /upright/);
    assert.throws(() => own(new AudioSource()).track.pictures(), { name: 'NotSupportedError' });
    assert.throws(() => new VideoSource({ content: 'film' }), /content/);
    assert.throws(() => new VideoSource({ maxBitrate: 5 }), /maxBitrate/);
    assert.throws(() => new TestPatternSource({ fps: 0 }), /fps/);
  });
});
