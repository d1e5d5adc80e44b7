import { AudioSource, EncodedSource, RTCPeerConnection, VideoSource, nativeUsage } from 'weir-rtc';
import { answerTo, invitationTo, openStandardPair } from './standard.mjs';

/** @import { Peer } from './peer.mjs' */

/** @type {Peer['createConnection']} */
export const createConnection = () => new RTCPeerConnection();

/** @type {Peer['createVideoInput']} */
export function createVideoInput(maxBitrate) {
  const source = new VideoSource({ maxBitrate });
  return { track: source.track, write: (picture) => source.write({ ...picture, format: 'I420' }) };
}

/** @type {Peer['openPair']} */
export const openPair = () => openStandardPair(createConnection);

/** @type {Peer['createBroadcast']} */
export function createBroadcast() {
  const source = new EncodedSource({ codec: 'video/H264' });
  return {
    invite() {
      const pc = createConnection();
      pc.addTransceiver(source.track, { direction: 'sendonly' });
      return invitationTo(pc);
    },
    write: (frame, timestamp) => source.write(frame, { timestamp }),
  };
}

/** @type {Peer['watch']} */
export function watch(offer, onFrame) {
  const pc = createConnection();
  pc.ontrack = async ({ track }) => {
    for await (const { data } of track.frames()) onFrame(data);
  };
  return answerTo(pc, offer);
}

/** @type {Peer['framesHeld']} */
export const framesHeld = () => nativeUsage().frames;

/** @type {Peer['readVideo']} */
export function readVideo(track, onFrame) {
  void (async () => {
    for await (const { data } of track.frames()) if (data.length > 0) onFrame();
  })();
}

/** @type {Peer['readPictures']} */
export function readPictures(track, onPicture, maxFps) {
  void (async () => {
    for await (const picture of track.pictures({ maxFps })) onPicture(picture);
  })();
}

/** @type {Peer['playAudio']} */
export function playAudio(clip) {
  const source = new AudioSource({ bufferMs: 2000 });
  void (async () => {
    for (;;) await source.write(clip);
  })();
  return source.track;
}

/** @type {Peer['readAudio']} */
export function readAudio(track, onSamples) {
  void (async () => {
    for await (const { samples } of track.pcm()) onSamples(samples);
  })();
}
