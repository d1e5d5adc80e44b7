// Encodes faint noise, on which any bitrate can be spent, and sends it as fast as the library allows.
import { bulkCalls } from '../../test/support/bulk.mjs';
import { loadPeer } from '../peers/peer.mjs';

const [WIDTH, HEIGHT, FPS] = [320, 180, 30];
const MAX_BITRATE = 4_000_000;

function noisePicture() {
  const data = new Uint8Array((WIDTH * HEIGHT * 3) / 2).fill(128);
  for (let at = 0; at < WIDTH * HEIGHT; at++) data[at] = 104 + 48 * Math.random();
  return { width: WIDTH, height: HEIGHT, data };
}

/** @param {string} peerName */
export default async function createVideoSender(peerName) {
  const peer = await loadPeer(peerName);
  const pc = peer.createConnection();
  const source = peer.createVideoInput(MAX_BITRATE);
  const pictures = Array.from({ length: 16 }, noisePicture);
  let written = 0;
  return {
    pc,
    addVideo() {
      pc.addTransceiver(source.track, { sendEncodings: [{ maxBitrate: MAX_BITRATE }] });
      setInterval(
        () => source.write(pictures[written++ % pictures.length] ?? noisePicture()),
        1000 / FPS,
      );
    },
    framesWritten: () => written,
    ...bulkCalls(pc),
  };
}
