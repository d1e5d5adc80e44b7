// @real-time It measures lip sync in a live recording.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { RTCPeerConnection } from 'weir-rtc';
import { MediaPlayer, MediaRecorder } from 'weir-rtc/files';
import { useCleanup } from '../support/cleanup.mjs';
import { Relay } from '../support/relay.mjs';
import { connect } from '../support/signalling.mjs';
import { record, until } from '../support/until.mjs';
import { assertInSync, assertNear, examine, newPath, pulseFile } from './media.mjs';

describe('a file that is played and recorded again', () => {
  const own = useCleanup();

  const INPUTS = { h264: 'mp4', hevc: 'mkv', vp8: 'webm', vp9: 'mp4', av1: 'webm' };
  const copies = {};

  async function copy([codec, extension]) {
    const player = await MediaPlayer.open(await pulseFile(extension, codec, 1));
    const paths = [newPath('copy.mp4'), newPath('copy.webm')];
    const recorders = [];
    for (const path of paths) recorders.push(await MediaRecorder.start(path, player.tracks));
    const warnings = record(recorders[1], 'warning', ({ code }) => code);
    await Promise.all([player.play(), ...recorders.map(({ finished }) => finished)]);
    copies[codec] = { paths, recorders, warnings };
  }

  before(async () => {
    const inputs = Object.entries(INPUTS);
    await Promise.all(inputs.map(([codec, extension]) => pulseFile(extension, codec, 1)));
    await Promise.all(inputs.map(copy));
  });

  for (const [codec, extension] of Object.entries(INPUTS)) {
    it(`keeps every ${codec} picture and its sync, from .${extension} to MP4 and WebM`, async () => {
      const { paths, recorders, warnings } = copies[codec];
      for (const [index, found] of (await Promise.all(paths.map(examine))).entries()) {
        const { audio, video } = found;
        assert.deepEqual([video.codec, video.size, audio.codec], [codec, '160x90', 'opus']);
        assert.equal(video.timesMs.length, 30);
        assertNear(video.timesMs[29] - video.timesMs[1], 933, 1);
        assertInSync(found, 2, 20);
        assertNear(found.durationMs, recorders[index].durationMs, 30);
        assertNear(audio.durationMs, found.durationMs, 30);
      }
      const isWebm = (await readFile(paths[1])).subarray(0, 40).includes('webm');
      assert.equal(isWebm, !codec.startsWith('h'));
      assert.deepEqual(warnings, isWebm ? [] : ['container-changed']);
    });
  }

  it('stays in sync across a lossy connection and through loops', async () => {
    // Its audio is longer than its video, and neither is a multiple of the other's frames.
    const player = own(
      await MediaPlayer.open(await pulseFile('mp4', 'h264', 0.49), { loop: true }),
    );
    const [caller, callee] = [own(new RTCPeerConnection()), own(new RTCPeerConnection())];
    for (const track of player.tracks) caller.addTrack(track);
    const relay = own(new Relay({ delayMs: 10 }));
    await connect(caller, callee, { editCandidate: relay.editCandidate });
    relay.set({ loss: 0.05 });
    void player.play();
    // Until the first sender reports, only the times of arrival tie the tracks together.
    const isReport = ({ type }) => type === 'remote-outbound-rtp';
    await until(async () => [...(await callee.getStats()).values()].filter(isReport).length === 2);
    const path = newPath('call.mp4');
    const tracks = callee.getReceivers().map(({ track }) => track);
    const recorder = await MediaRecorder.start(path, tracks);
    await until(() => recorder.durationMs > 1900);
    callee.close();
    await recorder.finished;
    const found = await examine(path);
    // A correction is made gradually, and the last flash may have lost its beep to the close.
    found.video.flashesMs = found.video.flashesMs.filter((ms) => ms > 800 && ms < 1800);
    assertInSync(found, 1);
    assertNear(found.audio.durationMs, found.durationMs, 30);
  });
});
