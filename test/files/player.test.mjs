// @no-sockets
// @real-time It times playback.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { MediaPlayer, MediaRecorder } from 'weir-rtc/files';
import { useCleanup } from '../support/cleanup.mjs';
import { decodeAudio } from '../support/decode.mjs';
import { take } from '../support/until.mjs';
import { assertNear, beeps, collect, ENCODE, examine, flashes, lags } from './media.mjs';
import { makeFile, newPath, pulseFile, tone } from './media.mjs';

describe('MediaPlayer', () => {
  const own = useCleanup();
  const open = async (path, options) => own(await MediaPlayer.open(await path, options));
  const clip = () => pulseFile('mp4', 'h264', 1);

  it('tells what it plays, whatever the file is called', async () => {
    const path = newPath('-my clip #1 é.WAV');
    await copyFile(await clip(), path);
    const player = await open(pathToFileURL(path));
    assert.deepEqual(player.contents, [
      { kind: 'video', codec: 'video/H264' },
      { kind: 'audio', codec: 'audio/opus' },
    ]);
    assert.deepEqual(player.tracks, [player.video, player.audio]);
    assertNear(player.durationMs, 1000, 30);
    assert.equal((await open(path, { audio: false })).audio, undefined);
  });

  it('sends no frame before its time, and ends its tracks after the last', async () => {
    const player = await open(clip());
    const reader = player.video.frames();
    const ended = once(player.audio, 'ended');
    const startMs = performance.now();
    const played = player.play();
    let count = 0;
    for await (const frame of reader) {
      assert.ok(performance.now() - startMs >= (count * 1000) / 30 - 1);
      assert.equal(frame.keyFrame, count++ % 15 === 0);
    }
    await Promise.all([played, ended]);
    assert.equal(count, 30);
    assertNear(player.positionMs, 1000, 30);
    await assert.doesNotReject(player.play());
  });

  it('loops without letting the audio slip against the video', async () => {
    const path = makeFile('short.webm', flashes(0.1), tone(0.1), ENCODE.vp8, ENCODE.opus);
    const player = await open(path, { loop: true });
    const reading = [take(player.video.frames(), 3 * 12), take(player.audio.frames(), 80)];
    void player.play();
    const [pictures, sounds] = await Promise.all(reading);
    const starts = (frames) => frames.filter(({ data }) => data.equals(frames[0].data));
    const since = (frames, loop) => (frames[loop].timestamp - frames[0].timestamp) / 1000;
    for (let loop = 1; loop < 12; loop++) {
      assertNear(since(starts(pictures), loop), loop * 120, loop + 1);
      assertNear(since(starts(sounds), loop), since(starts(pictures), loop), 15);
    }
  });

  it('goes on from where it was after a long stall, instead of catching up', async () => {
    const player = await open(pulseFile('mp4', 'h264', 0.49), { audio: false });
    const reading = collect(player.video.frames({ maxAgeMs: 10_000 }));
    void player.play();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
    const frames = await reading;
    assert.equal(frames.length, 15);
    assert.ok(frames.at(-1).timestamp - frames[0].timestamp > 1_500_000);
  });

  it('gives a reader who comes in the middle of a group of pictures all of it', async () => {
    const player = await open(pulseFile('webm', 'vp8', 4, '-g 1000'));
    const early = take(player.video.frames(), 3);
    void player.play();
    const [first] = await early;
    assert.deepEqual((await take(player.video.frames(), 1))[0].data, first.data);
  });

  it('keeps PCM in time with the video, though it starts later', async () => {
    const path = makeFile(
      'pcm.mkv',
      flashes(1),
      '-itsoffset 0.5',
      beeps(0.5),
      ENCODE.h264,
      '-c:a pcm_s16le',
    );
    const player = await open(path);
    const copy = newPath('copy.mp4');
    const recorder = await MediaRecorder.start(copy, player.tracks);
    await Promise.all([player.play(), recorder.finished]);
    assertNear(lags(await examine(copy))[1], 0, 80);
  });

  it('passes on the Opus of an Ogg file', async () => {
    const player = await open(makeFile('tone.opus', tone(0.5), ENCODE.opus), { pace: false });
    const [frames] = await Promise.all([collect(player.audio.frames()), player.play()]);
    const { durationMs, frequency } = await decodeAudio(frames);
    assertNear(durationMs, 500, 25);
    assertNear(frequency, 440, 5);
  });

  it('resolves play() at close(), and plays no more after it', async () => {
    const player = await open(clip(), { loop: true });
    const played = player.play();
    await take(player.audio.frames(), 1);
    player.close();
    await played;
    const unplayed = await open(clip());
    unplayed.close();
    await assert.rejects(unplayed.play(), { name: 'InvalidStateError' });
  });

  it('rejects with the reason of its signal', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const played = (await open(clip(), { signal, loop: true })).play();
    controller.abort(new Error('enough'));
    await assert.rejects(played, /enough/);
    await assert.rejects(open(clip(), { signal }), /enough/);
  });

  it('checks its arguments', async () => {
    await assert.rejects(open(5), /input to be a path or a Readable, but got 5/);
    await assert.rejects(open(clip(), { loop: 'yes' }), /loop to be a boolean/);
    await assert.rejects(open(clip(), { audio: false, video: false }), /nothing to play/);
    await assert.rejects(open(clip(), { loop: true, pace: false }), /without pacing/);
    assert.throws(() => new MediaPlayer('clip.mp4'), /Illegal constructor/);
  });
});
