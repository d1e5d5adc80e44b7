// @real-time It measures lip sync in a live recording.
/* global pc, preferCodec -- used in the page */
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { MediaPlayer, MediaRecorder } from 'weir-rtc/files';
import { decodesVideo, hears, useCalls } from '../support/call.mjs';
import { median } from '../support/median.mjs';
import { connect } from '../support/signalling.mjs';
import { stats } from '../support/stats.mjs';
import { record, until } from '../support/until.mjs';
import { assertNear, ENCODE, examine, flashes, lags, makeFile, newPath, tone } from './media.mjs';

/** In the page: sends a flash and a beep that are captured at the same moments, and else silence. */
function sendPulses(codec) {
  const canvas = Object.assign(document.createElement('canvas'), { width: 320, height: 180 });
  const context = canvas.getContext('2d');
  const [video] = canvas.captureStream(0).getTracks();
  const audio = new AudioContext();
  const destination = audio.createMediaStreamDestination();
  const [oscillator, gain] = [audio.createOscillator(), new GainNode(audio, { gain: 0 })];
  oscillator.connect(gain).connect(destination);
  oscillator.start();
  let step = 0;
  setInterval(() => {
    const lit = step++ % 20 < 3;
    gain.gain.value = lit ? 0.5 : 0;
    context.fillStyle = lit ? 'white' : 'black';
    context.fillRect(0, 0, canvas.width, canvas.height);
    video.requestFrame();
  }, 40);
  const stream = new MediaStream([video, ...destination.stream.getTracks()]);
  for (const track of stream.getTracks()) pc.addTrack(track, stream);
  preferCodec(codec);
}

async function halveSize() {
  const sender = pc.getSenders().find(({ track }) => track.kind === 'video');
  const parameters = sender.getParameters();
  parameters.encodings[0].scaleResolutionDownBy = 2;
  await sender.setParameters(parameters);
}

/** In the page: what a `<video>` makes of a file, after a jump to near its end. */
async function playToEnd(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const video = document.createElement('video');
  const next = (type) =>
    new Promise((resolve, reject) => {
      video.addEventListener(type, resolve);
      video.onerror = () => reject(new Error(video.error.message));
    });
  video.src = URL.createObjectURL(new Blob([bytes]));
  await next('loadedmetadata');
  const durationMs = video.duration * 1000;
  video.currentTime = video.duration - 0.2;
  await Promise.all([next('ended'), video.play()]);
  return { durationMs, width: video.videoWidth };
}

describe('files and Chromium', () => {
  const { own, newNode, newPage } = useCalls('chromium');

  /** Checks the recordings of one call, and returns how far sound and picture were apart. */
  async function recordCall(codec, extensions) {
    const [page, node] = [await newPage(), newNode()];
    await page.run(sendPulses, `video/${codec}`);
    const editSdp = (sdp) => sdp.replace('useinbandfec=1', 'useinbandfec=1;usedtx=1');
    await connect(page, node, { editSdp });
    const tracks = node.getReceivers().map(({ track }) => track);
    const paths = extensions.map((extension) => newPath(`chromium.${extension}`));
    const recorders = await Promise.all(paths.map((path) => MediaRecorder.start(path, tracks)));
    const warnings = record(recorders[0], 'warning', ({ code }) => code);
    await until(() => recorders[0].durationMs > 1000);
    await page.run(halveSize);
    await until(() => recorders[0].durationMs > 4500);
    const { packetsReceived } = await stats(node, 'inbound-rtp', { kind: 'audio' });
    await Promise.all(recorders.map((recorder) => recorder.stop()));
    node.close();
    assert.deepEqual(warnings, []);

    const files = await Promise.all(paths.map(examine));
    assert.ok(packetsReceived < (0.9 * files[0].durationMs) / 20, 'DTX was used');
    for (const [index, found] of files.entries()) {
      assertNear(found.durationMs, recorders[index].durationMs, 40);
      assertNear(found.audio.durationMs, found.durationMs, 40);
      if (!found.video) continue;
      assert.equal(found.video.codec, codec.toLowerCase());
      assert.deepEqual([found.video.widths[0], found.video.widths.at(-1)], [320, 160]);
      const shown = await page.run(playToEnd, await readFile(paths[index], 'base64'));
      assertNear(shown.durationMs, found.durationMs, 40);
      assert.equal(shown.width, 160);
    }
    await page.run(() => pc.close());
    return lags(files[0]).map(Math.abs);
  }

  for (const [codec, extensions] of [
    ['VP8', ['webm', 'ogg']],
    ['VP9', ['webm', 'mp4']],
    ['H264', ['mp4', 'wav']],
  ]) {
    it(`records its ${codec} and Opus with DTX through a change of size`, async () => {
      // A stall of the page parts one flash from its beep. A fault of the recorder parts them all.
      const lagsMs = await recordCall(codec, extensions);
      assert.ok(lagsMs.length >= 5 && median(lagsMs) <= 80, `Apart by ${lagsMs.join(', ')} ms`);
    }).timeout(60_000);
  }

  it('plays a file to it', async () => {
    const path = await makeFile('tone.mp4', flashes(2), tone(2), ENCODE.h264, ENCODE.opus);
    const player = own(await MediaPlayer.open(path, { loop: true }));
    const [page, node] = [await newPage(), newNode()];
    for (const track of player.tracks) node.addTrack(track);
    void player.play();
    await connect(node, page);
    await Promise.all([decodesVideo(page), hears(page, 440)]);
  });
});
