// @no-sockets
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { PassThrough, Readable } from 'node:stream';
import { MediaPlayer } from 'weir-rtc/files';
import { useCleanup } from '../support/cleanup.mjs';
import { decodeVideo } from '../support/decode.mjs';
import { take, until } from '../support/until.mjs';
import { collect, ENCODE, failure, flashes, makeFile, tone } from './media.mjs';

const MIB = 1024 * 1024;
const LIVE = {
  mkv: '-live 1 -cluster_time_limit 0',
  mp4: '-movflags empty_moov+default_base_moof+frag_every_frame',
  ts: '-an',
};

const CARD = ['-f lavfi -i testsrc2=160x90:r=30:d=1', tone(1), ENCODE.h264, ENCODE.opus];

function* chunksOf(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

describe('MediaPlayer on a stream', () => {
  const own = useCleanup();
  const open = async (stream, options) => own(await MediaPlayer.open(stream, options));
  const live = async (extension) =>
    readFile(await makeFile(`live.${extension}`, ...CARD, LIVE[extension]));

  for (const extension of Object.keys(LIVE)) {
    it(`passes on the frames of .${extension} before the stream has ended`, async () => {
      const stream = new PassThrough();
      for (const chunk of chunksOf(await live(extension), 101)) stream.write(chunk);
      const player = await open(stream, { pace: false });
      assert.equal(player.durationMs, undefined);
      const [early, all] = [take(player.video.frames(), 25), collect(player.video.frames())];
      const played = player.play();
      await early;
      stream.end();
      await played;
      assert.deepEqual(await decodeVideo(await all), { pictures: 30, width: 160, height: 90 });
    });
  }

  it('reads a bounded way ahead, although one of its tracks has ended', async () => {
    const video = [flashes(34), tone(0.1), ENCODE.h264, ENCODE.opus, LIVE.mkv];
    const padding = '-b:v 6M -minrate 6M -maxrate 6M -bufsize 1M -x264-params nal-hrd=cbr';
    const bytes = await readFile(await makeFile('large.mkv', ...video, padding));
    assert.ok(bytes.length > 23 * MIB);
    let pulled = 0;
    const stream = Readable.from(chunksOf(bytes, 65_536)).map((chunk) => {
      pulled += chunk.length;
      return chunk;
    });
    const player = await open(stream);
    const played = player.play();
    await until(() => pulled > 16 * MIB);
    await take(player.video.frames(), 15);
    assert.ok(pulled < 20 * MIB, `${pulled} bytes`);
    player.close();
    await played;
  });

  for (const extension of ['mkv', 'mp4']) {
    it(`keeps nothing for each frame of .${extension}`, async () => {
      const frames = 8000;
      const input = `-f lavfi -i color=black:16x16:r=30:d=${frames / 30}`;
      const path = await makeFile(`long.${extension}`, input, ENCODE.h264, LIVE[extension]);
      const bytes = await readFile(path);
      const heaps = [];
      const parts = function* () {
        for (const part of chunksOf(bytes, Math.ceil(bytes.length / 4))) {
          gc();
          heaps.push(process.memoryUsage().heapUsed);
          yield part;
        }
      };
      const player = await open(Readable.from(parts(), { highWaterMark: 0 }), { pace: false });
      await player.play();
      const bytesPerFrame = (heaps[3] - heaps[1]) / (frames / 2);
      assert.ok(bytesPerFrame < 150, `${bytesPerFrame} bytes`);
    });
  }

  it('names the failure of its stream, and destroys it when closed', async () => {
    const [failing, idle] = [new PassThrough(), new PassThrough()];
    for (const stream of [failing, idle]) stream.write(await live('mkv'));
    const [first, second] = [await open(failing, { pace: false }), await open(idle)];
    const played = [first.play(), second.play()];
    failing.destroy(new Error('camera unplugged'));
    await assert.rejects(played[0], failure('unreadable', /stream failed: camera unplugged/));
    second.close();
    await played[1];
    assert.ok(idle.destroyed);
  });

  it('refuses a stream that is empty, is text or is to loop, and can give up waiting', async () => {
    await assert.rejects(open(Readable.from([])), failure('truncated', 'The stream is empty'));
    await assert.rejects(open(Readable.from(['text'])), failure('unreadable', /not bytes/));
    await assert.rejects(open(new PassThrough(), { loop: true }), /cannot loop/);
    const signal = AbortSignal.timeout(10);
    await assert.rejects(open(new PassThrough(), { signal }), { name: 'TimeoutError' });
  });
});
