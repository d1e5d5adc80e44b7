// A sender for `shared-link-cases.mjs`. Its frames are padded to size, so it needs no encoder.
import { RTCPeerConnection } from 'weir-rtc';
import { bulkCalls } from '../support/bulk.mjs';
import { videoClip } from '../support/clips.mjs';
import { Player } from '../support/player.mjs';

export default async function createSender() {
  const pc = new RTCPeerConnection();
  const clip = await videoClip('video/VP8', { width: 160, height: 120, bitrate: 50_000 });
  const player = new Player(clip);
  return {
    pc,
    addVideo(fixedBitrate) {
      player.paddedBitrate = fixedBitrate ?? 300_000;
      player.source.ontargetbitrate = ({ bitrate }) => {
        player.paddedBitrate = fixedBitrate ?? bitrate;
      };
      pc.addTrack(player.track);
    },
    framesWritten: () => player.framesWritten,
    ...bulkCalls(pc),
  };
}
