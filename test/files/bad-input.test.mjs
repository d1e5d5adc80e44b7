// @no-sockets
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { MediaFileError, MediaPlayer } from 'weir-rtc/files';
import { until } from '../support/until.mjs';
import { collect, ENCODE, failure, flashes, makeFile, makeFiles } from './media.mjs';
import { newPath, pulseFile, tone } from './media.mjs';

async function fileOf(bytes) {
  const path = newPath('input');
  await writeFile(path, bytes);
  return path;
}

async function cut(path, share) {
  const bytes = await readFile(await path);
  return fileOf(bytes.subarray(0, Math.floor(bytes.length * share)));
}

const refuses = async (path, code, message, options) =>
  assert.rejects(MediaPlayer.open(await path, options), failure(code, message));

describe('an input that cannot be played', () => {
  const wholeFiles = () => [
    pulseFile('mp4', 'h264', 1, '-movflags faststart'),
    pulseFile('webm', 'vp8', 1),
    makeFile('tone.opus', tone(0.5), ENCODE.opus),
    makeFile('tone.wav', tone(0.05)),
  ];

  it('is missing, a folder, empty or no media file', async () => {
    await refuses(newPath('gone.mp4'), 'not-found', /gone\.mp4" does not exist$/);
    await refuses(dirname(newPath('any')), 'unreadable', /is a directory$/);
    await refuses(fileOf(''), 'truncated', /is empty$/);
    await refuses(fileOf('<html>Not Found</html>'), 'unsupported', /is not MP4, WebM/);
    await refuses(wholeFiles()[3], 'no-media', /has no video$/, { audio: false });
  });

  it('is truncated', async () => {
    for (const path of wholeFiles()) {
      await refuses(cut(path, 0.8), 'truncated', /is truncated: it has \d+ of \d+ bytes$/);
    }
    const fragmented = pulseFile('mp4', 'h264', 1, '-movflags empty_moov+frag_keyframe');
    await refuses(cut(fragmented, 0.8), 'truncated', /is truncated/);
    const unindexed = cut(pulseFile('mp4', 'h264', 1), 0.5);
    await refuses(unindexed, 'truncated', /index \(moov\) is missing/, { allowTruncated: true });
  });

  it('plays as far as it goes with allowTruncated', async () => {
    const play = async (whole) => {
      const options = { allowTruncated: true, pace: false };
      const player = await MediaPlayer.open(await cut(whole, 0.7), options);
      const [{ length }] = await Promise.all([collect(player.video.frames()), player.play()]);
      assert.ok(length > 10 && length < 30, `${length} frames`);
    };
    await Promise.all(wholeFiles().slice(0, 2).map(play));
  });

  it('needs transcoding, and says for which track', async () => {
    const path = await makeFile('usual.mp4', flashes(0.5), tone(0.5), '-c:v libx264 -c:a aac');
    await assert.rejects(MediaPlayer.open(path), {
      ...failure('needs-transcoding', /video\/H264 has B-frames, and audio\/aac is not a codec/),
      contents: [
        { kind: 'video', codec: 'video/H264', problem: 'has B-frames' },
        { kind: 'audio', codec: 'audio/aac', problem: 'is not a codec of WebRTC' },
      ],
    });
    const mixed = await pulseFile('mp4', 'h264', 0.1, '-c:a aac');
    const { contents } = await MediaPlayer.open(mixed).catch((error) => error);
    assert.deepEqual(contents[0], { kind: 'video', codec: 'video/H264' });
    (await MediaPlayer.open(mixed, { audio: false })).close();
  });

  it('needs transcoding for its codec, profile, channels or bitrate', async () => {
    const cases = [
      ['a.mp3', '-vn', /audio\/mp3 is not a codec/],
      ['a.ogg', '-vn -c:a libvorbis', /audio\/vorbis is not a codec/],
      ['a.mp4', `-an ${ENCODE.h264} -pix_fmt yuv444p`, /profile beyond 8-bit 4:2:0 \(avc1.f4/],
      ['a.wav', '-ac 6', /has 6 channels/],
      ['a.wav', '-ar 6000', /sample rate of 6000 Hz/],
      ['a.opus', '-vn -ac 2 -b:a 256k -frame_duration 60', /more than 1100 bytes/],
    ];
    const paths = await makeFiles(`${flashes(0.1)} -f lavfi -i anoisesrc=d=0.2`, cases);
    for (const [at, path] of paths.entries())
      await refuses(path, 'needs-transcoding', cases[at][2]);
  });

  it('gives a MediaFileError or plays, however it is damaged, and is closed again', async () => {
    const files = await Promise.all(wholeFiles().map(async (path) => readFile(await path)));
    const openFiles = () => readdirSync('/proc/self/fd').length;
    const play = async (bytes) => {
      const player = await MediaPlayer.open(await fileOf(bytes), { pace: false });
      setTimeout(() => player.close(), 5);
      await player.play();
    };
    await play(files[3]);
    const before = openFiles();
    const edits = fc.array(fc.tuple(fc.nat(1500), fc.nat(255)), { minLength: 1, maxLength: 20 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(0, 1, 2, 3), edits, async (file, changes) => {
        const bytes = Buffer.from(files[file]);
        for (const [at, value] of changes) bytes[at] = value;
        await play(bytes).catch((error) => assert.ok(error instanceof MediaFileError, error));
      }),
      { seed: 7, numRuns: 100 },
    );
    await until(() => openFiles() <= before);
  });
});
