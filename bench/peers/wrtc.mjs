import { requireRival } from './require-rival.mjs';
import { openStandardPair } from './standard.mjs';

/** @import { RTCPeerConnection, nonstandard } from 'weir-rtc' */
/** @import { Peer } from './peer.mjs' */

/**
 * @typedef {object} Wrtc
 * @property {typeof RTCPeerConnection} RTCPeerConnection
 * @property {typeof nonstandard} nonstandard
 */

const wrtc = /** @type {Wrtc} */ (requireRival('@roamhq/wrtc'));

/** A sink that nothing refers to could be collected. */
const sinks = new Set();

/** @type {Peer['createConnection']} */
export const createConnection = () => new wrtc.RTCPeerConnection({ iceServers: [] });

/**
 * Only the encoding's `maxBitrate` limits it.
 * @type {Peer['createVideoInput']}
 */
export function createVideoInput() {
  const source = new wrtc.nonstandard.RTCVideoSource();
  return { track: source.createTrack(), write: (picture) => source.onFrame(picture) };
}

/** @type {Peer['openPair']} */
export const openPair = () => openStandardPair(createConnection);

/**
 * Its sink takes no rate: it hands over every picture.
 * @type {Peer['readPictures']}
 */
export function readPictures(track, onPicture) {
  const sink = new wrtc.nonstandard.RTCVideoSink(track);
  sink.onframe = ({ frame }) => onPicture(frame);
  sinks.add(sink);
}

/** @type {Peer['readVideo']} */
export const readVideo = readPictures;

const PIECE_MS = 10;
const PIECE_SAMPLES = 480;

/** @type {(() => void)[]} */
const pushers = [];

/** It takes 10 ms at a time and does not pace. One timer for all sources costs it the least. */
function startPushing() {
  let dueMs = performance.now();
  setInterval(() => {
    for (; dueMs <= performance.now(); dueMs += PIECE_MS) for (const push of pushers) push();
  }, PIECE_MS);
}

/** @type {Peer['playAudio']} */
export function playAudio(clip) {
  const source = new wrtc.nonstandard.RTCAudioSource();
  const samples = new Int16Array(PIECE_SAMPLES);
  let at = 0;
  if (pushers.length === 0) startPushing();
  pushers.push(() => {
    if (at + PIECE_SAMPLES > clip.length) at = 0;
    samples.set(clip.subarray(at, (at += PIECE_SAMPLES)));
    source.onData({ samples, sampleRate: 48_000 });
  });
  return source.createTrack();
}

/** @type {Peer['readAudio']} */
export function readAudio(track, onSamples) {
  const sink = new wrtc.nonstandard.RTCAudioSink(track);
  sink.ondata = ({ samples }) => onSamples(samples);
  sinks.add(sink);
}
