/** @import { MediaStreamTrack, RTCPeerConnection } from 'weir-rtc' */

/**
 * One library, behind what the scenarios need of it. Each has a file here, under its name, with
 * the calls of those scenarios that it takes part in. None uses an ICE server.
 * @typedef {object} Peer
 * @property {() => Promise<Pair>} openPair resolves when the channel is open at both ends
 * @property {(bytes: number) => number} [windowFor] the most messages of a size to have on their way
 * @property {() => Broadcast} createBroadcast
 * @property {(offer: string, onFrame: (frame: Buffer) => void) => Promise<string>} watch
 *   answers a broadcast's offer, with all candidates
 * @property {() => number} [framesHeld] in native memory
 * @property {() => RTCPeerConnection} createConnection
 * @property {(maxBitrate: number) => VideoInput} createVideoInput
 * @property {(track: MediaStreamTrack, onFrame: () => void) => void} readVideo in its usual way
 * @property {(track: MediaStreamTrack, onPicture: OnPicture, maxFps?: number) => void} readPictures
 * @property {(clip: Int16Array) => MediaStreamTrack} playAudio loops 48 kHz mono in real time
 * @property {(track: MediaStreamTrack, onSamples: (samples: Int16Array) => void) => void} readAudio
 */

/**
 * Two connections in this process, and the ends of one reliable, ordered channel between them.
 * @typedef {{ near: Channel, far: Channel, close(): unknown }} Pair
 */

/**
 * @typedef {object} Channel
 * @property {(message: Buffer) => void} send
 * @property {(listener: (message: Uint8Array) => void) => void} listen replaces the last listener
 */

/**
 * One H.264 stream for any number of viewers, each with retransmission and sender reports.
 * @typedef {object} Broadcast
 * @property {() => Promise<Invitation>} invite
 * @property {(frame: Buffer, timestampUs: number) => void} write takes Annex B
 */

/**
 * @typedef {object} Invitation
 * @property {string} offer with all candidates
 * @property {(answer: string) => Promise<unknown>} accept resolves when media can be sent
 */

/**
 * @typedef {object} VideoInput
 * @property {MediaStreamTrack} track
 * @property {(picture: { width: number, height: number, data: Uint8Array }) => void} write in I420
 */

/** @typedef {(picture: { data: ArrayBufferView }) => void} OnPicture in I420 */

/**
 * Names for weir-rtc on its slower paths.
 * @type {Record<string, Record<string, string>>}
 */
export const FALLBACKS = {
  'no-gso': { WEIR_RTC_OFFLOAD: '0' },
  poll: { WEIR_RTC_IO: 'poll' },
};

/**
 * Each library is loaded only by the processes that measure it.
 * @param {string} name
 * @returns {Promise<Peer>}
 */
export function loadPeer(name) {
  Object.assign(process.env, FALLBACKS[name]);
  return import(`./${name in FALLBACKS ? 'weir-rtc' : name}.mjs`);
}
