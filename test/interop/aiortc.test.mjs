import assert from 'node:assert/strict';
import { once } from 'node:events';
import { RTCPeerConnection, RTCRtpReceiver } from 'weir-rtc';
import { remoteTrack } from '../support/call.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { audioClip, videoClip } from '../support/clips.mjs';
import { decodeAudio, decodeVideo } from '../support/decode.mjs';
import { Player } from '../support/player.mjs';
import { stats } from '../support/stats.mjs';
import { record, take, until } from '../support/until.mjs';
import { startAiortc } from './aiortc.mjs';

/** aiortc does not trickle. */
async function completeDescription(pc) {
  await pc.setLocalDescription();
  await until(() => pc.iceGatheringState === 'complete');
  return pc.localDescription;
}

describe('a call with aiortc', () => {
  const own = useCleanup();

  for (const [offerer, codec] of [
    ['Node', 'video/VP8'],
    ['aiortc', 'video/VP8'],
    ['Node', 'video/H264'],
  ]) {
    it(`carries ${codec}, Opus and messages both ways when ${offerer} offers`, async () => {
      const [node, aiortc] = [own(new RTCPeerConnection()), own(startAiortc('aiortc_peer.py'))];
      const [audio, video] = [await audioClip(), await videoClip(codec)];
      for (const clip of [audio, video]) node.addTrack(own(new Player(clip)).track);
      const channels = record(node, 'datachannel', ({ channel }) => channel);
      // aiortc sends the first codec that both sides have.
      const { codecs } = RTCRtpReceiver.getCapabilities('video');
      node
        .getTransceivers()[1]
        .setCodecPreferences(
          codecs.filter(({ mimeType }) => [codec, 'video/rtx'].includes(mimeType)),
        );

      if (offerer === 'Node') {
        channels.push(node.createDataChannel('chat'));
        await node.setRemoteDescription(
          await aiortc.call('answer', await completeDescription(node)),
        );
      } else {
        await node.setRemoteDescription(await aiortc.call('offer'));
        await aiortc.call('accept', await completeDescription(node));
      }

      const [pictures, sound] = await Promise.all([
        take(remoteTrack(node, 'video').frames(), 15),
        take(remoteTrack(node, 'audio').frames(), 50),
      ]);
      assert.equal(pictures[0].codec, codec);
      assert.deepEqual(await decodeVideo(pictures), { pictures: 15, width: 640, height: 480 });
      assert.equal((await decodeAudio(sound)).frequency, 500);

      // It counts whole cycles in 20 ms, so its figure moves in steps of 50 Hz.
      const decoded = await until(async () => {
        const report = await aiortc.call('report');
        return (
          report.video.frames > 15 &&
          Math.abs(report.audio.frequency - audio.frequency) < 50 &&
          report
        );
      });
      assert.deepEqual([decoded.video.width, decoded.video.height], [video.width, video.height]);

      const channel = await until(() => channels.find(({ readyState }) => readyState === 'open'));
      for (const message of ['text ✓', new Uint8Array(60_000).fill(7).buffer]) {
        channel.send(message);
        assert.deepEqual((await once(channel, 'message'))[0].data, message);
      }
      // This release of aiortc has no AES-GCM, so the call proves the other cipher.
      assert.match((await stats(node, 'transport')).srtpCipher, /CM.*SHA1_80/);
    });
  }
});
