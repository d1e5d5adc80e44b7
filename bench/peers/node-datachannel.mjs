// Through its own API, which its W3C polyfill only wraps.
import { until } from '../../test/support/until.mjs';
import { requireRival } from './require-rival.mjs';
import { CLOCK_RATE, MAX_PAYLOAD_BYTES, joinPayloads, rtpTimestamp } from './rtp.mjs';

/** @import { DataChannel, Library, PeerConnection, RtpConfig, Track } from './node-datachannel-api.js' */
/** @import { Channel, Pair, Peer } from './peer.mjs' */

const library = /** @type {Library} */ (requireRival('node-datachannel'));

const PAYLOAD_TYPE = 96;
const SSRC = 1;
const CNAME = 'bench';

/** What nothing refers to is collected, and closed. */
const kept = new Set();

const createConnection = () => new library.PeerConnection('bench', { iceServers: [] });

/**
 * Its callbacks come in any order, and a candidate is refused before the description.
 * @param {PeerConnection} from
 * @param {PeerConnection} to
 * @param {Promise<unknown>} [turn] what else the candidates wait for
 * @returns {Promise<void>} resolves when the first candidate has been passed on
 */
function signal(from, to, turn) {
  /** @type {Promise<void>} */
  const described = new Promise((resolve) => {
    from.onLocalDescription((sdp, type) => resolve(to.setRemoteDescription(sdp, type)));
  });
  const ready = Promise.all([described, turn]);
  return new Promise((resolve) => {
    from.onLocalCandidate((line, mid) => {
      void ready.then(() => resolve(to.addRemoteCandidate(line, mid)));
    });
  });
}

/**
 * @param {DataChannel} channel
 * @returns {Promise<Channel>}
 */
async function opened(channel) {
  await new Promise((resolve) => {
    channel.onOpen(() => resolve(null));
    if (channel.isOpen()) resolve(null);
  });
  /** @type {(message: Buffer) => void} */
  let onMessage = () => {};
  channel.onMessage((message) => onMessage(message));
  return {
    send: (message) => channel.sendMessageBinary(message),
    listen: (listener) => (onMessage = listener),
  };
}

/**
 * A callee that connects before its caller loses its handshake, and repeats it after a second.
 * Holding back the caller's candidates prevents that, but may cost 50 ms of pacing.
 * @param {{ calleeFirst?: boolean }} options
 * @returns {Promise<Pair>}
 */
export async function openPair({ calleeFirst = true } = {}) {
  const [caller, callee] = [createConnection(), createConnection()];
  const calleeKnown = signal(callee, caller);
  void signal(caller, callee, calleeFirst ? calleeKnown : undefined);
  /** @type {Promise<Channel>} */
  const announced = new Promise((resolve) => {
    callee.onDataChannel((channel) => resolve(opened(channel)));
  });
  const [near, far] = await Promise.all([opened(caller.createDataChannel('bench')), announced]);
  return { near, far, close: () => [caller, callee].forEach((pc) => pc.close()) };
}

/** @param {PeerConnection} pc */
async function gathered(pc) {
  kept.add(pc);
  await until(() => pc.gatheringState() === 'complete');
  return pc.localDescription().sdp;
}

/**
 * Its pacer is optional, and left out since it could only cost more.
 * @type {Peer['createBroadcast']}
 */
export function createBroadcast() {
  /** @type {{ track: Track, rtp: RtpConfig }[]} */
  const viewers = [];
  return {
    async invite() {
      const pc = createConnection();
      const video = new library.Video('video', 'SendOnly');
      video.addH264Codec(PAYLOAD_TYPE);
      video.addSSRC(SSRC, CNAME);
      const rtp = new library.RtpPacketizationConfig(SSRC, CNAME, PAYLOAD_TYPE, CLOCK_RATE);
      const packetizer = new library.H264RtpPacketizer('StartSequence', rtp, MAX_PAYLOAD_BYTES);
      packetizer.addToChain(new library.RtcpSrReporter(rtp));
      packetizer.addToChain(new library.RtcpNackResponder());
      const track = pc.addTrack(video);
      track.setMediaHandler(packetizer);
      viewers.push({ track, rtp });
      pc.setLocalDescription();
      return {
        offer: await gathered(pc),
        async accept(answer) {
          pc.setRemoteDescription(answer, 'answer');
          await until(() => track.isOpen());
        },
      };
    },
    write(frame, timestampUs) {
      const timestamp = rtpTimestamp(timestampUs);
      for (const { track, rtp } of viewers) {
        rtp.timestamp = timestamp;
        track.sendMessageBinary(frame);
      }
    },
  };
}

/**
 * It has no depacketizer in Node, and hands over whole RTP packets.
 * @type {Peer['watch']}
 */
export function watch(offer, onFrame) {
  const pc = createConnection();
  const payloadType = Number(/^a=rtpmap:(\d+) H264/m.exec(offer)?.[1]);
  const join = joinPayloads(onFrame);
  pc.onTrack((track) => {
    kept.add(track);
    track.setMediaHandler(new library.RtcpReceivingSession());
    track.onMessage((packet) => {
      const markerAndType = packet.readUInt8(1);
      if ((markerAndType & 0x7f) === payloadType) join(payloadOf(packet), markerAndType > 0x7f);
    });
  });
  pc.setRemoteDescription(offer, 'offer');
  return gathered(pc);
}

/** @param {Buffer} packet */
function payloadOf(packet) {
  const flags = packet.readUInt8();
  const headerBytes = 12 + 4 * (flags & 0x0f);
  const extensionBytes = flags & 0x10 ? 4 + 4 * packet.readUInt16BE(headerBytes + 2) : 0;
  return packet.subarray(headerBytes + extensionBytes);
}
