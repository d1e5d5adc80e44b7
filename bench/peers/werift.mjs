import { requireRival } from './require-rival.mjs';
import { joinPayloads, packetize, rtpTimestamp } from './rtp.mjs';
import { answerTo, invitationTo, openStandardPair } from './standard.mjs';

/** @import { MediaStreamTrack, RTCPeerConnection } from 'weir-rtc' */
/** @import { Peer } from './peer.mjs' */

/**
 * @typedef {object} Werift
 * @property {new (configuration: object) => RTCPeerConnection} RTCPeerConnection
 * @property {new (options: { kind: string }) => Track} MediaStreamTrack
 * @property {new (fields: object) => Packet['header']} RtpHeader
 * @property {new (header: Packet['header'], payload: Buffer) => Packet} RtpPacket
 * @property {() => object} useH264
 * @property {{ prototype: IceAgent }} Connection
 */
/** @typedef {{ header: { marker: boolean }, payload: Buffer }} Packet */
/** @typedef {{ subscribe(listener: (packet: Packet) => void): void }} Packets */
/** @typedef {MediaStreamTrack & { writeRtp(packet: Packet): void, onReceiveRtp: Packets }} Track */
/** @typedef {{ stunServer: unknown, getCandidatePromises: (...args: unknown[]) => unknown }} IceAgent */

const werift = /** @type {Werift} */ (requireRival('werift'));

// Given no STUN server it asks a public one, and no setting turns that off.
const { getCandidatePromises } = werift.Connection.prototype;
werift.Connection.prototype.getCandidatePromises = function (/** @type {unknown[]} */ ...args) {
  this.stunServer = undefined;
  return getCandidatePromises.apply(this, args);
};

export const createConnection = () =>
  new werift.RTCPeerConnection({ iceServers: [], codecs: { video: [werift.useH264()] } });

/** @type {Peer['openPair']} */
export const openPair = () => openStandardPair(createConnection);

/**
 * With more on their way it all but stops.
 * @type {Peer['windowFor']}
 */
export const windowFor = (bytes) => (bytes > 1200 ? 4 : 16);

/**
 * It has no packetizer, so a frame is cut once for all viewers. Each needs headers of its own,
 * which its sender rewrites and keeps for retransmission.
 * @type {Peer['createBroadcast']}
 */
export function createBroadcast() {
  /** @type {Track[]} */
  const tracks = [];
  let packetsWritten = 0;
  return {
    invite() {
      const pc = createConnection();
      const track = new werift.MediaStreamTrack({ kind: 'video' });
      tracks.push(track);
      pc.addTransceiver(track, { direction: 'sendonly' });
      return invitationTo(pc);
    },
    write(frame, timestampUs) {
      const payloads = [...packetize(frame)];
      const timestamp = rtpTimestamp(timestampUs);
      for (const track of tracks) {
        payloads.forEach((payload, index) => {
          const sequenceNumber = (packetsWritten + index) & 0xffff;
          const marker = index === payloads.length - 1;
          const header = new werift.RtpHeader({ sequenceNumber, timestamp, marker });
          track.writeRtp(new werift.RtpPacket(header, payload));
        });
      }
      packetsWritten += payloads.length;
    },
  };
}

/** @type {Peer['watch']} */
export function watch(offer, onFrame) {
  const pc = createConnection();
  const join = joinPayloads(onFrame);
  pc.ontrack = ({ track }) => {
    const { onReceiveRtp } = /** @type {Track} */ (track);
    onReceiveRtp.subscribe(({ header, payload }) => join(payload, header.marker));
  };
  return answerTo(pc, offer);
}
