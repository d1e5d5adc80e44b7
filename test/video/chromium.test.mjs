// @real-time Chromium must decode and encode every picture.
/* global pc, shownPicture, addCamera -- used in the page */
import assert from 'node:assert/strict';
import { TestPatternSource } from 'weir-rtc';
import { decodesVideo, remoteTrack, useCalls } from '../support/call.mjs';
import { packetKind } from '../support/relay.mjs';
import { connect } from '../support/signalling.mjs';
import { until } from '../support/until.mjs';
import { checkRoundTrip } from './round-trip.mjs';
import { Camera, SIZE } from './scene.mjs';
import { CODECS, assertNear, find, inbound, outbound, useOnly } from './video-call.mjs';

/** Both ends of a stream that has come to rest. */
function settled(sender, receiver) {
  let last;
  return until(async () => {
    const [sent, received] = [await outbound(sender), await inbound(receiver)];
    if (sent.framesEncoded !== last?.frames)
      last = { frames: sent.framesEncoded, at: performance.now() };
    const caughtUp = received.framesDecoded === sent.framesEncoded;
    return performance.now() - last.at > (caughtUp ? 200 : 2000) && { sent, received };
  });
}

/** A busy machine makes a browser skip frames, and each of those may have any quantizer. */
function assertAgreement({ sent, received }) {
  const skipped = sent.framesEncoded - received.framesDecoded;
  assert.ok(skipped >= 0 && skipped < sent.framesEncoded / 2, `${skipped} frames are missing`);
  assert.ok(sent.qpSum > 0);
  assertNear(received.qpSum, sent.qpSum, 255 * skipped, 'qpSum');
  assertNear(received.keyFramesDecoded, sent.keyFramesEncoded, skipped, 'keyframes');
  assert.deepEqual(
    [received.frameWidth, received.frameHeight],
    [sent.frameWidth, sent.frameHeight],
  );
}

/** Runs in the page. */
function noteKeyFrames() {
  pc.addEventListener('track', ({ receiver }) => {
    const { readable, writable } = receiver.createEncodedStreams();
    const transform = (frame, controller) => {
      if (frame.type === 'key') globalThis.keyFrameAt = frame.getMetadata().rtpTimestamp;
      controller.enqueue(frame);
    };
    void readable.pipeThrough(new TransformStream({ transform })).pipeTo(writable);
  });
}

/** Has a link lose chosen frames for good. It knows them by their RTP timestamps. */
class FrameThief {
  seen = [];
  stolen = new Set();
  wants = () => false;
  #ssrc;

  constructor(link) {
    link.tamper = (packet) => (packetKind(packet) === 'rtp' && this.#takes(packet) ? [] : [packet]);
  }

  #takes(packet) {
    const [timestamp, ssrc] = [packet.readUInt32BE(4), packet.readUInt32BE(8)];
    if (ssrc === (this.#ssrc ??= ssrc) && !this.seen.includes(timestamp)) {
      if (this.wants(this.seen.push(timestamp) - 1)) this.stolen.add(timestamp);
    }
    return this.stolen.has(timestamp);
  }
}

describe('pictures with Chromium', function () {
  this.timeout(60_000);
  const calls = useCalls('chromium');
  const { own, newNode, newPage, newRelay } = calls;

  for (const codec of CODECS) {
    it(`gets a pattern back at 30 dB over ${codec}, and both ends count alike`, async () => {
      const { node, page, camera } = await checkRoundTrip(calls, codec);
      camera.stop();
      await page.run(() => pc.getSenders()[0].replaceTrack(null));
      assertAgreement(await settled(node, page));
      assertAgreement(await settled(page, node));
    });
  }

  async function sendLayers(codec, relay) {
    const [node, page] = [newNode(), await newPage({ encodedInsertableStreams: true })];
    const { track } = own(new TestPatternSource(SIZE));
    track.contentHint = 'detail';
    useOnly(node.addTransceiver(track, { sendEncodings: [{ scalabilityMode: 'L1T3' }] }), codec);
    await page.run(noteKeyFrames);
    const thief = new FrameThief(relay.from(node));
    await connect(node, page, { editCandidate: relay.editCandidate });
    await decodesVideo(page, 20);
    assert.ok((await page.run(() => shownPicture())).colours >= 8);
    assert.equal((await outbound(node)).scalabilityMode, 'L1T3');
    return { page, thief };
  }

  it('shows video/H264 in L1T3', () => sendLayers('video/H264', newRelay()));

  for (const codec of ['video/VP8', 'video/VP9']) {
    it(`plays on without frames of the top layer of ${codec} in L1T3`, async () => {
      const { page, thief } = await sendLayers(codec, newRelay());
      const before = await inbound(page);
      const keyIndex = thief.seen.indexOf(await page.run(() => globalThis.keyFrameAt));
      assert.ok(keyIndex >= 0);
      thief.wants = (index) => (index - keyIndex) % 2 === 1 && thief.stolen.size < 4;
      await decodesVideo(page, 25);
      const { keyFramesDecoded, packetsLost } = await inbound(page);
      assert.equal(keyFramesDecoded, before.keyFramesDecoded);
      assert.ok(thief.stolen.size === 4 && packetsLost >= 4);
    });
  }

  it('shows a rotated picture turned', async () => {
    const [node, page, camera] = [newNode(), await newPage(), own(new Camera())];
    camera.rotation = 90;
    node.addTrack(camera.track);
    await connect(node, page);
    await until(async () => {
      const { width, height } = await page.run(() => shownPicture());
      return width === SIZE.height && height === SIZE.width;
    });
  });

  it('follows a camera whose resolution changes', async () => {
    const [node, page] = [newNode(), await newPage()];
    await page.run(() => addCamera());
    await connect(page, node);
    const reader = remoteTrack(node, 'video').pictures({ format: 'RGBA' });
    await find(reader, ({ width }) => width === 320);
    await page.run(() => {
      const parameters = pc.getSenders()[0].getParameters();
      parameters.encodings[0].scaleResolutionDownBy = 2;
      return pc.getSenders()[0].setParameters(parameters);
    });
    const { data, height } = await find(reader, ({ width }) => width === 160);
    assert.deepEqual([height, data.length], [120, 4 * 160 * 120]);
    const [red, green, blue] = data.subarray(-4);
    assert.ok(green > 100 && red < 40 && blue < 40, "the fake camera's background is green");
  });
});
