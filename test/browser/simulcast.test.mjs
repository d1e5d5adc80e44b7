// @real-time A starved Chromium drops layers.
/* global pc -- used in the page */
import assert from 'node:assert/strict';
import { EncodedSource, VideoSource } from 'weir-rtc';
import { remoteTrack, useCalls } from '../support/call.mjs';
import { videoClip } from '../support/clips.mjs';
import { decodeVideo } from '../support/decode.mjs';
import { connect } from '../support/signalling.mjs';
import { stats } from '../support/stats.mjs';
import { take, until } from '../support/until.mjs';

const WIDTHS = { q: 160, h: 320, f: 640 };
const RIDS = Object.keys(WIDTHS);
const MID = 'urn:ietf:params:rtp-hdrext:sdes:mid';
const RID = 'urn:ietf:params:rtp-hdrext:sdes:rtp-stream-id';

/** A browser takes no simulcast. So it is told of a section for each layer, whose mid is the rid. */
function asSections(offer) {
  const [session, video] = offer.split(/(?=^m=)/m);
  const section = video
    .replace(/^a=(rid|simulcast|msid|extmap:.*(sdes:mid|repaired)).*\r\n/gm, '')
    .replace(RID, MID);
  const sections = RIDS.map((rid) => section.replace('a=mid:0', `a=mid:${rid}`));
  return session.replace('BUNDLE 0', `BUNDLE ${RIDS.join(' ')}`) + sections.join('');
}

function asSimulcast(answer) {
  const [session, first] = answer.split(/(?=^m=)/m);
  const lines = [...RIDS.map((rid) => `a=rid:${rid} recv`), `a=simulcast:recv ${RIDS.join(';')}`];
  const section = first.replace(/a=mid:\w+/, 'a=mid:0').replace(MID, RID);
  return `${session.replace(/BUNDLE .*/, 'BUNDLE 0')}${section}${lines.join('\r\n')}\r\n`;
}

describe('simulcast with Chromium', function () {
  this.timeout(60_000);
  const { own, newNode, newPage } = useCalls('chromium');

  it('brings three layers, each under its rid', async () => {
    const [node, page] = [newNode(), await newPage()];
    await page.run(async (rids) => {
      const video = { width: 960, height: 540, frameRate: 10 };
      const [track] = (await navigator.mediaDevices.getUserMedia({ video })).getTracks();
      track.contentHint = 'motion';
      const { sender } = pc.addTransceiver(track, { sendEncodings: rids.map((rid) => ({ rid })) });
      const degradationPreference = 'maintain-resolution';
      await sender.setParameters({ ...sender.getParameters(), degradationPreference });
    }, RIDS);
    await connect(page, node);

    const track = remoteTrack(node, 'video');
    for (const [index, rid] of RIDS.entries()) {
      const frames = await take(track.frames({ rid }), 5);
      const size = { width: 240 << index, height: 135 << index };
      assert.deepEqual(await decodeVideo(frames), { pictures: 5, ...size });
      const sent = await stats(page, 'outbound-rtp', { rid });
      const got = await stats(node, 'inbound-rtp', { rid });
      assert.deepEqual([frames[0].rid, frames[0].ssrc, got.ssrc], [rid, sent.ssrc, sent.ssrc]);
      assert.deepEqual(
        [got.frameWidth, got.frameHeight, got.frameBitDepth],
        [size.width, size.height, 8],
      );
    }
  });

  async function checkDecoded(track) {
    const [node, page] = [newNode(), await newPage()];
    const sendEncodings = RIDS.map((rid) => ({ rid }));
    const transceiver = node.addTransceiver(track, { direction: 'sendonly', sendEncodings });
    // A repair's rid has no mid to become.
    transceiver.setCodecPreferences([{ mimeType: 'video/VP8', clockRate: 90000 }]);
    const degradationPreference = 'maintain-resolution';
    const { sender } = transceiver;
    await sender.setParameters({ ...sender.getParameters(), degradationPreference });

    await node.setLocalDescription();
    await until(() => node.iceGatheringState === 'complete');
    await page.setRemoteDescription({ type: 'offer', sdp: asSections(node.localDescription.sdp) });
    const answer = await page.createAnswer();
    await page.setLocalDescription(answer);
    await node.setRemoteDescription({ type: 'answer', sdp: asSimulcast(answer.sdp) });

    for (const [rid, width] of Object.entries(WIDTHS)) {
      const shown = await until(
        async () => {
          const entry = await stats(page, 'inbound-rtp', { mid: rid });
          return entry.framesDecoded >= 10 && entry;
        },
        { timeoutMs: 30_000 },
      );
      const sent = await stats(node, 'outbound-rtp', { rid });
      assert.deepEqual([shown.ssrc, shown.frameWidth], [sent.ssrc, width]);
      assert.deepEqual([sent.frameWidth, sent.frameHeight], [width, shown.frameHeight]);
    }
  }

  function every100Ms(write) {
    const timer = setInterval(() => write(), 100);
    own({ close: () => clearInterval(timer) });
  }

  it('decodes the three layers of an EncodedSource', async () => {
    const source = own(new EncodedSource({ codec: 'video/VP8' }));
    for (const [rid, width] of Object.entries(WIDTHS)) {
      const size = { width, height: (width * 9) / 16, fps: 10, seconds: 1, bitrate: 200 * width };
      const { frames } = await videoClip('video/VP8', size);
      let count = 0;
      every100Ms(() => source.write(frames[count++ % frames.length].data, { rid }));
    }
    await checkDecoded(source.track);
  });

  it('decodes the three layers of a VideoSource', async () => {
    const source = own(new VideoSource());
    const picture = {
      data: Buffer.alloc(640 * 360 * 1.5),
      format: 'I420',
      width: 640,
      height: 360,
    };
    let shade = 0;
    every100Ms(() => source.write({ ...picture, data: picture.data.fill(shade++ % 256) }));
    await checkDecoded(source.track);
  });
});
