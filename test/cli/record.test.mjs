// @real-time It measures lip sync in a live recording.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { ffmpeg } from '../support/programs.mjs';
import { until } from '../support/until.mjs';
import { useCommand } from './command.mjs';

/** A flash and a beep together, once a second. */
const MARKED = [
  ...['-vf', "drawbox=c=black:t=fill,drawbox=c=white:t=fill:enable='gte(mod(t,1),0.599)'"],
  ...['-af', "aeval='val(0)*gte(mod(t,1),0.6)':c=same"],
].join(' ');

describe('weir-rtc record', function () {
  this.timeout(60_000);
  const { path, start, run, serve, clip } = useCommand();

  /** Also decodes all of it. */
  async function codecsOf(name) {
    await ffmpeg(['-i', path(name), '-vsync', 'vfr', '-enc_time_base', '-1', '-f', 'null', '-']);
    const args = '-v error -show_entries stream=codec_name -of csv=p=0'.split(' ');
    return String(execFileSync('ffprobe', [...args, path(name)]))
      .match(/\w+/g)
      .sort();
  }

  async function timesOf(name, flag, detector, key) {
    const filter = `${detector},${flag === '-af' ? 'a' : ''}metadata=print:file=-`;
    const printed = await ffmpeg([
      '-copyts',
      '-i',
      path(name),
      flag,
      filter,
      ...'-vsync passthrough -enc_time_base:v 1/90000 -f null -'.split(' '),
    ]);
    return [...String(printed).matchAll(new RegExp(`${key}=(.+)`, 'g'))].map(
      ([, time]) => time * 1000,
    );
  }

  it('keeps audio and video within 80 ms of each other, through transcoding and loops', async () => {
    const server = await serve([await clip('marked.mp4', `${MARKED} -t 1`)]);
    assert.equal((await run(['record', server.whep, 'synced.MP4', '-t', '7'])).status, 0);
    assert.deepEqual(await codecsOf('synced.MP4'), ['h264', 'opus']);

    const flashes = await timesOf('synced.MP4', '-vf', 'blackdetect=d=0.1', 'black_end');
    const beeps = await timesOf('synced.MP4', '-af', 'silencedetect=d=0.3', 'silence_end');
    // The first may have come from the cache, and the last may be the end of the file.
    const offsets = flashes
      .slice(1, -1)
      .map((flash) => Math.min(...beeps.map((beep) => Math.abs(beep - flash))));
    assert.ok(offsets.length >= 3 && Math.max(...offsets) <= 80, `${flashes} and ${beeps}`);
  });

  it('stops when the stream ends', async () => {
    const server = await serve(['--no-loop', await clip('short.webm', '-deadline realtime -t 1')]);
    const { status, stdout } = await run(['record', server.whep, 'copy.webm']);
    assert.deepEqual([status, await server.exited], [0, 0]);
    assert.match(stdout, /Saved 0:00:0\d .* in copy.webm/);
    assert.deepEqual(await codecsOf('copy.webm'), ['opus', 'vp9']);
  });

  it('overwrites only when asked, stops on time or on Ctrl-C, and needs the token', async () => {
    const server = await serve(['--token=open-sesame', '--size=320x180']);
    const env = { WEIR_RTC_TOKEN: 'open-sesame' };
    writeFileSync(path('kept.mp4'), 'precious');
    const refused = await run(['record', server.whep, 'kept.mp4'], { env });
    assert.deepEqual([refused.status, /exists.*--overwrite/.test(refused.stderr)], [1, true]);
    const denied = await run(['record', server.whep, 'kept.mp4', '--overwrite']);
    assert.deepEqual([denied.status, /401/.test(denied.stderr)], [1, true]);
    assert.equal(readFileSync(path('kept.mp4'), 'utf8'), 'precious');

    const timed = await run(['record', server.whep, 'kept.mp4', '--overwrite', '-t', '1.5'], {
      env,
    });
    assert.equal(timed.status, 0);
    assert.deepEqual(await codecsOf('kept.mp4'), ['h264', 'opus']);

    const endless = start(['record', server.whep, 'sound.ogg'], env);
    await until(() => existsSync(path('sound.ogg')) && statSync(path('sound.ogg')).size > 1000);
    assert.equal(await endless.interrupt(), 0);
    assert.match(endless.stdout, /Saved/);
    assert.deepEqual(await codecsOf('sound.ogg'), ['opus']);
  });
});
