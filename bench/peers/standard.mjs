// What is the same for every library that has the W3C classes.
import { until } from '../../test/support/until.mjs';

/** @import { RTCDataChannel, RTCPeerConnection, RTCSessionDescriptionInit } from 'weir-rtc' */
/** @import { Channel, Invitation, Pair } from './peer.mjs' */

/**
 * @param {RTCDataChannel} channel
 * @returns {Promise<Channel>}
 */
async function opened(channel) {
  channel.binaryType = 'arraybuffer';
  if (channel.readyState !== 'open') await new Promise((resolve) => (channel.onopen = resolve));
  return {
    send: (message) => channel.send(message),
    listen(listener) {
      channel.onmessage = ({ data }) =>
        listener(
          data instanceof Uint8Array ? data : new Uint8Array(/** @type {ArrayBuffer} */ (data)),
        );
    },
  };
}

/**
 * Sets a description at both ends, and trickles the candidates behind it.
 * @param {RTCPeerConnection} from
 * @param {RTCPeerConnection} to
 * @param {RTCSessionDescriptionInit} description
 */
function describe(from, to, description) {
  const described = from
    .setLocalDescription(description)
    .then(() => to.setRemoteDescription(description));
  from.onicecandidate = ({ candidate }) => {
    if (!candidate) return;
    described
      .then(() => to.addIceCandidate(candidate))
      .catch((/** @type {unknown} */ error) => {
        if (to.connectionState !== 'closed') throw error;
      });
  };
  return described;
}

/**
 * @param {RTCPeerConnection} caller
 * @param {RTCPeerConnection} callee
 */
async function negotiate(caller, callee) {
  await describe(caller, callee, await caller.createOffer());
  await describe(callee, caller, await callee.createAnswer());
}

/**
 * @param {() => RTCPeerConnection} createConnection
 * @returns {Promise<Pair>}
 */
export async function openStandardPair(createConnection) {
  const [caller, callee] = [createConnection(), createConnection()];
  /** @type {Promise<Channel>} */
  const announced = new Promise((resolve) => {
    callee.ondatachannel = ({ channel }) => resolve(opened(channel));
  });
  const [near, far] = await Promise.all([
    opened(caller.createDataChannel('bench')),
    announced,
    negotiate(caller, callee),
  ]);
  // werift's close() returns a promise.
  /** @type {(pc: { close(): unknown }) => unknown} */
  const close = (pc) => pc.close();
  return { near, far, close: () => Promise.all([caller, callee].map(close)) };
}

/** @param {RTCPeerConnection} pc */
async function gathered(pc) {
  await until(() => pc.iceGatheringState === 'complete');
  return pc.localDescription?.sdp ?? '';
}

/**
 * @param {RTCPeerConnection} pc
 * @returns {Promise<Invitation>}
 */
export async function invitationTo(pc) {
  await pc.setLocalDescription(await pc.createOffer());
  return {
    offer: await gathered(pc),
    async accept(sdp) {
      await pc.setRemoteDescription({ type: 'answer', sdp });
      await until(() => pc.connectionState === 'connected');
    },
  };
}

/**
 * @param {RTCPeerConnection} pc
 * @param {string} sdp
 */
export async function answerTo(pc, sdp) {
  await pc.setRemoteDescription({ type: 'offer', sdp });
  await pc.setLocalDescription(await pc.createAnswer());
  return gathered(pc);
}
