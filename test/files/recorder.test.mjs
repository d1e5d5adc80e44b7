// @no-sockets
// @real-time It measures lip sync in a live recording.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AudioSource, EncodedSource, MediaClock, MediaStream } from 'weir-rtc';
import { MediaPlayer, MediaRecorder } from 'weir-rtc/files';
import { useCleanup } from '../support/cleanup.mjs';
import { audioClip, videoClip } from '../support/clips.mjs';
import { ffmpeg } from '../support/programs.mjs';
import { record, take, until } from '../support/until.mjs';
import { assertInSync, assertNear, beeps, collect, examine, failure, lags } from './media.mjs';
import { newPath, pulseFile } from './media.mjs';

/** The frames of a file, with timestamps from 0. */
async function framesOf(path) {
  const player = await MediaPlayer.open(await path, { pace: false });
  const reading = player.tracks.map((track) => collect(track.frames()));
  await player.play();
  return (await Promise.all(reading)).map((frames) =>
    frames.map(({ data, timestamp }) => ({ data, timestamp: timestamp - frames[0].timestamp })),
  );
}

function write(source, frames, offsetMs = 0) {
  for (const { data, timestamp } of frames) {
    source.write(data, { timestamp: timestamp + offsetMs * 1000 });
  }
}

const between = (frames, fromMs, toMs) =>
  frames.filter(({ timestamp }) => timestamp >= fromMs * 1000 && timestamp < toMs * 1000);

describe('MediaRecorder', () => {
  const own = useCleanup();
  let pictures, sounds;
  before(async () => ([pictures, sounds] = await framesOf(pulseFile('mp4', 'h264', 1))));

  function sources(audioCodec = 'audio/opus') {
    const clock = new MediaClock();
    return ['video/H264', audioCodec].map((codec) => own(new EncodedSource({ codec, clock })));
  }

  /** Records into a file of each kind what `feed` writes, and tells what is in them. */
  async function recordAll(extensions, from, feed) {
    const paths = extensions.map((extension) => newPath(`out.${extension}`));
    const stream = new MediaStream(from.map(({ track }) => track));
    const recorders = await Promise.all(paths.map((path) => MediaRecorder.start(path, stream)));
    await feed(recorders);
    await Promise.all(recorders.map((recorder) => recorder.stop()));
    return Promise.all(paths.map(examine));
  }

  it('keeps the length and the sync through loss and pauses', async () => {
    const [video, audio] = sources();
    const found = await recordAll(['mp4', 'mkv', 'OGG'], [video, audio], () => {
      for (const offsetMs of [0, 9000, 18_000]) {
        write(video, pictures, offsetMs);
        write(audio, [...between(sounds, 0, 400), ...between(sounds, 600, 1000)], offsetMs);
      }
    });
    for (const { durationMs, audio } of found) {
      assertNear(audio.durationMs, durationMs, 30);
      assert.ok(durationMs > 19_000 && durationMs < 20_000, `${durationMs}`);
      assert.equal(audio.beepsMs.length, 6);
      assertNear(audio.beepsMs[5], 18_700, 20);
    }
    for (const file of found.slice(0, 2)) assertInSync(file, 6, 20);
  });

  it('takes in a track that starts when the other is already on disk', async () => {
    const run = async (lateKind) => {
      const [video, audio] = sources();
      const writers = {
        video: (offsetMs) => write(video, pictures, offsetMs),
        audio: (offsetMs) => write(audio, between(sounds, 0, 1000), offsetMs),
      };
      const found = await recordAll(['mp4', 'mkv'], [video, audio], async (recorders) => {
        const early = writers[lateKind === 'video' ? 'audio' : 'video'];
        for (let second = 0; second < 8; second++) early(second * 1000);
        await until(() => recorders.every(({ bytesWritten }) => bytesWritten > 0));
        for (const writer of Object.values(writers)) writer(15_000);
      });
      for (const { audio, video } of found) {
        const [late, early] = [video.flashesMs, audio.beepsMs].sort((a, b) => a.length - b.length);
        assert.deepEqual([late.length, early.length], [2, 18]);
        assertNear(late[0], 15_200, 20);
        assertNear(early[16], 15_200, 20);
      }
    };
    await Promise.all([run('video'), run('audio')]);
    const names = await readdir(dirname(newPath('any')));
    assert.ok(!names.some((name) => name.endsWith('.part')));
  });

  it('runs on while its tracks are muted, and leaves out video that never comes', async () => {
    const run = async (withVideo) => {
      const [video, audio] = sources();
      const found = await recordAll(['mp4', 'mkv'], [video, audio], async (recorders) => {
        if (withVideo) write(video, pictures.slice(0, 1));
        write(audio, sounds.slice(0, 5));
        await until(() => recorders.every(({ durationMs }) => durationMs > 300));
      });
      for (const { durationMs, audio, video } of found) {
        assert.ok(durationMs > 1800);
        assertNear(audio.durationMs, durationMs, 30);
        assert.equal(video?.timesMs.length, withVideo ? 1 : undefined);
      }
    };
    await Promise.all([run(true), run(false)]);
  });

  it('follows a change of resolution, and Opus packets of changing length', async () => {
    const [video, audio] = sources();
    const [larger, longer] = await framesOf(
      pulseFile('mp4', 'h264', 1, '-s 320x180 -frame_duration 60'),
    );
    const found = await recordAll(['mp4', 'mkv'], [video, audio], () => {
      write(video, larger);
      write(audio, between(longer, 0, 900));
      write(video, pictures, 1000);
      write(audio, sounds, 1000);
      // What was written before stop() is in the file, even if a stall comes between.
      setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100));
    });
    for (const file of found) {
      assert.deepEqual(file.video.widths, [320, 160]);
      assert.equal(file.video.timesMs.length, 60);
      assertInSync(file, 4, 20);
    }
  });

  it('turns G.711 into Opus or PCM, in time with the video', async () => {
    const codes = await ffmpeg(`${beeps(2)} -ar 8000 -f mulaw -`.split(' '));
    const [video, audio] = sources('audio/PCMU');
    const found = await recordAll(['mp4', 'wav'], [video, audio], async () => {
      const startMs = performance.now();
      for (let ms = 0; ms < 2000; ms += 20) {
        await sleep(startMs + ms - performance.now());
        write(video, between(pictures, ms % 1000, (ms % 1000) + 20), ms - (ms % 1000));
        audio.write(codes.subarray(ms * 8, ms * 8 + 160), { timestamp: ms * 1000 });
      }
    });
    assert.deepEqual(
      found.map(({ audio }) => audio.codec),
      ['opus', 'pcm_s16le'],
    );
    // A stall of this process is a gap in the sound, which may take a beep with it.
    assert.ok(lags(found[0]).filter((lagMs) => Math.abs(lagMs) <= 80).length >= 3);
    for (const { audio } of found) assert.ok(audio.durationMs > 1900 && audio.beepsMs.length >= 3);
  });

  it('writes WAV with the very samples of the track, and true sizes', async () => {
    const layout = { sampleRate: 16_000, channels: 2 };
    const source = own(new AudioSource(layout));
    const path = newPath('out.data');
    const recorder = await MediaRecorder.start(path, [source.track], { format: 'wav', ...layout });
    const samples = Int16Array.from({ length: 9600 }, (_, at) => at + 1);
    await source.write(samples);
    await source.drained();
    await recorder.stop();
    const [{ audio }, bytes] = [await examine(path), await readFile(path)];
    assert.deepEqual([audio.sampleRate, audio.channels], [16_000, 2]);
    assert.ok(bytes.includes(Buffer.from(samples.buffer)));
    assert.deepEqual(
      [bytes.readUInt32LE(4), bytes.readUInt32LE(40)],
      [bytes.length - 8, bytes.length - 44],
    );
  });

  it('writes an index by which WebM can be sought', async () => {
    const { frames } = await videoClip('video/VP8', { width: 160, height: 90, seconds: 1 });
    const source = own(new EncodedSource({ codec: 'video/VP8' }));
    const path = newPath('out.webm');
    const recorder = await MediaRecorder.start(path, [source.track]);
    for (let at = 0; at < 150; at++) source.write(frames[at % 30].data, { timestamp: at * 40_000 });
    await recorder.stop();
    const bytes = await readFile(path);
    const cues = bytes.subarray(bytes.lastIndexOf('1c53bb6b', undefined, 'hex')).toString('hex');
    assert.equal(cues.match(/bb..b388/g).length, 5);
    const sought = await ffmpeg(['-ss', '4', '-i', path, ...'-c copy -f framecrc -'.split(' ')]);
    assert.equal(String(sought).match(/^0,/gm).length, 60);
  });

  it('notes the rotation of a phone, which a player passes on', async () => {
    const [video] = sources();
    const path = newPath('upright.mp4');
    const recorder = await MediaRecorder.start(path, [video.track]);
    video.write(pictures[0].data, { rotation: 90 });
    await recorder.stop();
    const listing = await ffmpeg(['-i', path, '-f', 'framecrc', '-']);
    assert.match(String(listing), /dimensions 0: 90x160/);
    const player = own(await MediaPlayer.open(path));
    const [[frame]] = await Promise.all([take(player.video.frames(), 1), player.play()]);
    assert.equal(frame.rotation, 90);
  });

  it('does not overwrite a file unasked', async () => {
    const [, audio] = sources();
    const path = newPath('precious.ogg');
    await writeFile(path, 'precious');
    const start = (options) => MediaRecorder.start(path, [audio.track], options);
    await assert.rejects(start(), failure('exists', /precious\.ogg" exists already$/));
    assert.equal(await readFile(path, 'utf8'), 'precious');
    await assert.rejects((await start({ overwrite: true })).stop(), { code: 'no-media' });
    assert.equal(await readFile(path, 'utf8'), 'precious');
    const recorder = await start({ overwrite: true });
    for (const { data } of (await audioClip()).frames) audio.write(data);
    await recorder.stop();
    assert.equal((await examine(path)).audio.codec, 'opus');
  });

  it('leaves no file if nothing came that it could record', async () => {
    const source = own(new EncodedSource({ codec: 'video/H264' }));
    const path = newPath('out.mp4');
    const recorder = await MediaRecorder.start(path, [source.track]);
    const warnings = record(recorder, 'warning', ({ code }) => code);
    source.write(Buffer.from('0000000167ff0000000168ce00000001658884', 'hex'));
    await assert.rejects(recorder.stop(), failure('no-media', /No audio or video arrived/));
    assert.equal(warnings.at(-1), 'recording-failed');
    assert.ok(!existsSync(path));
  });

  it('names what is wrong with its arguments', async () => {
    const [{ track: video }, { track: audio }] = sources();
    const path = newPath('out.mp4');
    for (const [args, error] of [
      [[newPath('out.avi'), [audio]], failure('unsupported', /does not end in one of \.mp4/)],
      [[newPath('out.wav'), [video]], failure('unsupported', /holds only audio/)],
      [[join(path, 'in.mp4'), [audio]], failure('not-found', /folder of .* does not exist/)],
      [[dirname(path), [audio], { format: 'mp4' }], failure('unwritable', /not a regular file/)],
      [[path, []], /no tracks/],
      [[path, audio], /tracks to be an array/],
      [[path, [audio, audio.clone()]], /at most one audio/],
      [[path, [audio], { channels: 2 }], /Only a WAV/],
    ]) {
      await assert.rejects(MediaRecorder.start(...args), error);
    }
    assert.ok(!existsSync(path));
  });
});
