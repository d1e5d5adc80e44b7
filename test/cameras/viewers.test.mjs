// @real-time It times the first picture, and lip sync.
/* global pc, shownPicture -- used in the page */
import assert from 'node:assert/strict';
import { EncodedSource, MediaClock, MediaStream } from 'weir-rtc';
import { decodesVideo, remoteTrack, useCalls } from '../support/call.mjs';
import { readOggOpus } from '../support/containers.mjs';
import { ffmpeg } from '../support/programs.mjs';
import { connect } from '../support/signalling.mjs';
import { stats } from '../support/stats.mjs';
import { record, take, until } from '../support/until.mjs';
import { Camera } from './camera.mjs';
import { footage, H264 } from './footage.mjs';

describe("a camera's viewers", () => {
  const { own, newNode, newPage } = useCalls('chromium');

  async function serve(viewer, ...tracks) {
    const [gateway, stream] = [newNode(), new MediaStream(tracks)];
    for (const track of tracks) gateway.addTrack(track, stream);
    await connect(gateway, viewer);
    return gateway;
  }

  it('cause one request for a keyframe when they come together', async () => {
    const { frames } = await footage(H264);
    const camera = own(new EncodedSource(H264));
    camera.write(frames[0]);
    const viewers = Array.from({ length: 5 }, newNode);
    const [requests, startedMs] = [record(camera, 'keyframerequest'), performance.now()];
    await Promise.all(viewers.map((viewer) => serve(viewer, camera.track)));
    const readings = viewers.map((viewer) => take(remoteTrack(viewer, 'video').frames(), 1));
    await until(() => requests.length > 0);
    // Only a request that has gone unanswered for half a second is repeated.
    const allowed = 1 + Math.floor((performance.now() - startedMs) / 500);
    assert.ok(requests.length <= allowed, `${requests.length} requests`);

    camera.write(frames[10]);
    for (const [frame] of await Promise.all(readings)) assert.equal(frame.keyFrame, true);
  });

  it('see a picture within 1 s from the cache, halfway through a 10 s group', async function () {
    this.timeout(60_000);
    const { frames } = await footage(H264, { count: 300, group: 300 });
    const showsPicture = (page) =>
      until(async () => (await page.run(() => shownPicture())).colours > 10);
    // A browser's first call also loads its WebRTC stack and its decoder, which is not our delay.
    const [warmUp, viewer] = [await newPage(), await newPage()];
    const camera = own(new Camera({ ...H264, frames, cacheBytes: 4 * 1024 * 1024 }));
    const firstGateway = await serve(warmUp, camera.track);
    await showsPicture(warmUp);
    firstGateway.close();
    await until(() => camera.written >= 150);

    const startedMs = performance.now();
    await serve(viewer, camera.track);
    await showsPicture(viewer);
    const delayMs = performance.now() - startedMs;
    assert.ok(delayMs < 1000, `The first picture came ${delayMs} ms after the offer`);
    assert.ok(camera.written < 300, 'It came before the next keyframe');

    // It goes on through the cache, towards the present.
    await until(async () => (await stats(viewer, 'inbound-rtp')).framesDecoded > 180);
  });

  it('turn the picture by its rotation', async () => {
    const [{ frames }, page] = await Promise.all([footage(H264), newPage()]);
    const camera = own(new EncodedSource(H264));
    await serve(page, camera.track);
    for (const [rotation, width] of [
      [90, 180],
      [0, 320],
    ]) {
      await until(async () => {
        camera.write(frames[0], { rotation });
        return (await page.run(() => shownPicture())).width === width;
      });
    }
  });

  it('get sound and picture in step, though the picture reaches the gateway 800 ms late', async function () {
    this.timeout(90_000);
    // Both are on for one second, then off for one.
    const beep = "sine=1000:r=48000:d=2,volume=8,volume=0:enable='gte(t,1)'";
    const [{ frames }, sound, page] = await Promise.all([
      footage(H264, { input: 'color', count: 60, options: "-vf negate=enable='lt(t,1)'" }),
      ffmpeg(['-f', 'lavfi', '-i', beep, '-c:a', 'libopus', '-f', 'ogg', '-']),
      newPage(),
    ]);
    const clock = new MediaClock();
    const packets = readOggOpus(sound).slice(0, 100);
    const microphone = own(
      new Camera({ codec: 'audio/opus', frames: packets, frameUs: 20_000, clock }),
    );
    await until(() => microphone.written > 40);
    const camera = own(new Camera({ ...H264, frames, clock }));
    await serve(page, microphone.track, camera.track);
    await decodesVideo(page, 1);

    await page.run(async () => {
      const { watchLag } = await import('/cameras/lag-in-page.mjs');
      globalThis.lagsMs = watchLag(document.querySelector('video'), pc);
    });
    // Chromium closes the gap a little each second. Without the shared clock it stays near 800 ms.
    await until(
      async () => {
        const lagsMs = await page.run(() => globalThis.lagsMs.slice(-2));
        return lagsMs.length === 2 && lagsMs.every((lag) => Math.abs(lag) < 200);
      },
      {
        timeoutMs: 60_000,
        what: 'the picture to change within 200 ms of the sound, twice',
      },
    );
  });
});
