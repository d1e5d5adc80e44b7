// Meets the shortage that its argument names, and prints the outcome.
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { EncodedSource, VideoSource } from 'weir-rtc';
import { until } from '../../support/until.mjs';

const { cache } = createRequire(import.meta.url);
const inFolder = (name) => join(process.env.WEIR_TEST_FOLDER, name);

/** On the addon itself, since getStats() would wait for the I/O thread. */
function openEncoder() {
  const addon = cache[Object.keys(cache).find((path) => /weir[^/]*\.node$/.test(path))].exports;
  const [own, encoded] = [new addon.Track('video'), new addon.Track('video')];
  const source = new addon.PictureSource(own);
  const encoder = new addon.PictureEncoder(source, encoded, {
    codec: 'video/VP8',
    layers: 1,
    scaleDownBy: 1,
    maxFps: 1000,
    maxBitrate: 1e6,
    bitratePolicy: 'min',
    degradationPreference: 'maintain-resolution',
    screen: false,
  });
  const reader = new addon.Reader(encoded, { maxBytes: 1e6, maxAgeMs: 60_000 });
  const layout = { width: 32, height: 32, format: 'RGB', rotation: 0 };
  return {
    write: () => source.write(new Uint8Array(32 * 32 * 3), layout, addon.now()),
    count: () => encoder.stats().framesEncoded,
    next: () => until(() => reader.read((data, codec, keyFrame) => ({ keyFrame }))),
    close: () => [reader, encoder, source, encoded, own].forEach((part) => part.close()),
  };
}

const jobs = {
  async io() {
    const encoder = openEncoder();
    encoder.write();
    await encoder.next();
    writeFileSync(inFolder('hold'), '');
    await until(() => existsSync(inFolder('held')));
    await until(() => (encoder.write(), encoder.count() > 80));
    rmSync(inFolder('hold'));
    let kept = 0;
    while (!(await encoder.next()).keyFrame) kept++;
    encoder.close();
    return kept;
  },
  /** Page faults for each page of the pictures read, once the heap has settled. */
  async pages() {
    const picture = { width: 1280, height: 720, data: Buffer.alloc(1.5 * 1280 * 720) };
    const source = new VideoSource();
    const reader = source.track.pictures();
    const read = async (count) => {
      const before = process.resourceUsage().minorPageFault;
      for (let index = 0; index < count; index++) {
        source.write(picture);
        await reader.next();
      }
      return process.resourceUsage().minorPageFault - before;
    };
    const alive = setInterval(() => {}, 1000);
    await read(200);
    const faults = await read(1000);
    clearInterval(alive);
    source.close();
    return faults / ((1000 * picture.data.length) / 4096);
  },
  async decoder() {
    const source = new EncodedSource({ codec: 'video/H264' });
    const failure = source.track.pictures().next();
    source.write(Buffer.from(process.argv[3], 'hex'));
    return (await failure.catch((error) => error)).message;
  },
};

console.log(JSON.stringify(await jobs[process.argv[2]]()));
