import assert from 'node:assert/strict';
import { copyFile, mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TestPatternSource, nativeUsage } from 'weir-rtc';
import { videoClip } from '../support/clips.mjs';
import { NOTHING, countThreads } from '../support/resources.mjs';
import { resultOfProgram } from '../support/run-program.mjs';
import { until } from '../support/until.mjs';
import { SIZE } from './scene.mjs';
import { CODECS, useVideoCalls } from './video-call.mjs';

const require = createRequire(import.meta.url);
const film = (...args) => resultOfProgram(new URL('programs/film.mjs', import.meta.url), args);

describe('the lifetime of video', function () {
  this.timeout(40_000);
  const { own, call } = useVideoCalls();

  it('keeps a process running while it awaits a picture or a frame, and no longer', async () => {
    assert.deepEqual(await film('read'), [3, 3]);
  });

  it('survives process.exit() in mid-call', async () => {
    assert.equal(await film('exit'), true);
  });

  it('frees all that terminated workers were coding', async () => {
    assert.deepEqual(await film('terminate'), NOTHING);
  });

  it('frees a source and a reader that nothing refers to', async () => {
    assert.equal(await film('collect'), true);
  });

  it('returns memory and threads after each of many calls', async () => {
    await until(() => (gc(), nativeUsage().frames === 0));
    let first;
    for (let count = 0; count < 12; count++) {
      const source = own(new TestPatternSource(SIZE));
      const { caller, callee, reader } = await call(source.track, {
        codec: CODECS[count % CODECS.length],
        open: (track) => track.pictures({ format: 'RGBA', width: 100 }),
      });
      await reader.next();
      for (const part of count % 2 ? [source, caller, callee] : [callee, caller, source])
        part.close();
      const held = { ...nativeUsage(), threads: countThreads() };
      first ??= held;
      assert.ok(held.bytes <= first.bytes && held.threads <= first.threads, JSON.stringify(held));
      assert.equal(held.frames, 0);
    }
  });

  it('loads the codecs on first use, and OpenH264 only for H.264', async () => {
    assert.deepEqual(await film('load'), [false, true, false]);
  });

  it('says how to get OpenH264 when it is absent', async () => {
    const [{ data }] = (await videoClip('video/H264', { ...SIZE, seconds: 2 })).frames;
    process.env.WEIR_RTC_OPENH264 = join(tmpdir(), 'no-such-library.so');
    own({ close: () => delete process.env.WEIR_RTC_OPENH264 });
    const { name, message, code, warning } = await film('h264', data.toString('hex'));
    assert.deepEqual([name, code], ['NotSupportedError', 'encoder-failed']);
    for (const text of [message, warning]) assert.match(text, /no-such-library.*libopenh264-7/);
  });

  it('says what is missing when the second binary is', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'weir-video-'));
    own({ close: () => rm(folder, { recursive: true }) });
    const addonPath = Object.keys(require.cache).find((path) => /weir[^/]*\.node$/.test(path));
    await copyFile(addonPath, join(folder, 'lonely.node'));
    const lonely = require(join(folder, 'lonely.node'));
    assert.throws(() => lonely.findCodecProblem('video/VP8'), {
      message: new RegExp(`video codecs from .*weir-video-\\w+/weir-video.so[^]*Reinstall`),
    });
  });
});
