/** Runs in the page of a `PagePeer`, beside its connection. */
const { pc, document, navigator, AudioContext, MediaStream, RTCRtpReceiver } = globalThis;

const TONE_HZ = 660;

/** The data channels of both sides, by label. Each keeps its messages in `received`. */
export const channels = {};

function keep(channel) {
  channel.binaryType = 'arraybuffer';
  channel.received = [];
  channel.addEventListener('message', ({ data }) => channel.received.push(data));
  channels[channel.label] = channel;
}

pc.addEventListener('datachannel', ({ channel }) => keep(channel));

export function openChannel(label, options) {
  keep(pc.createDataChannel(label, options));
}

const elements = { audio: [], video: [] };

pc.addEventListener('track', ({ track }) => {
  const element = document.createElement(track.kind);
  Object.assign(element, { autoplay: true, srcObject: new MediaStream([track]) });
  elements[track.kind].push(document.body.appendChild(element));
});

/** What the newest `<video>` shows: its size, and the number of colours in a coarse copy. */
export function shownPicture() {
  const video = elements.video.at(-1);
  const context = document.createElement('canvas').getContext('2d');
  context.drawImage(video, 0, 0, 16, 16);
  const pixels = new Uint32Array(context.getImageData(0, 0, 16, 16).data.buffer);
  return { width: video.videoWidth, height: video.videoHeight, colours: new Set(pixels).size };
}

let analyser;

/** The loudest frequency that the first `<audio>` plays, in hertz. */
export function heardFrequency() {
  if (!analyser) {
    const context = new AudioContext();
    analyser = Object.assign(context.createAnalyser(), { fftSize: 8192, smoothingTimeConstant: 0 });
    context.createMediaStreamSource(elements.audio[0].srcObject).connect(analyser);
  }
  const levels = new Float32Array(analyser.frequencyBinCount);
  analyser.getFloatFrequencyData(levels);
  return (levels.indexOf(Math.max(...levels)) * analyser.context.sampleRate) / analyser.fftSize;
}

/** Sends the fake camera. */
export async function addCamera(video = { width: 320, height: 240 }) {
  const stream = await navigator.mediaDevices.getUserMedia({ video });
  pc.addTrack(stream.getTracks()[0], stream);
}

/** Sends the fake microphone, untouched: beeps in Chromium, 1,000 Hz in Firefox. */
export async function addMicrophone() {
  const audio = { autoGainControl: false, echoCancellation: false, noiseSuppression: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio });
  pc.addTrack(stream.getTracks()[0], stream);
}

/** Sends a steady tone, and returns its frequency. */
export function addTone() {
  const context = new AudioContext();
  const oscillator = context.createOscillator();
  const { stream } = oscillator.connect(context.createMediaStreamDestination());
  oscillator.frequency.value = TONE_HZ;
  oscillator.start();
  pc.addTrack(stream.getTracks()[0], stream);
  return TONE_HZ;
}

/** Puts a codec first in what the transceivers of its kind offer. */
export function preferCodec(mimeType) {
  const [kind] = mimeType.split('/');
  const { codecs } = RTCRtpReceiver.getCapabilities(kind);
  codecs.sort((a, b) => (b.mimeType === mimeType) - (a.mimeType === mimeType));
  for (const transceiver of pc.getTransceivers()) {
    if (transceiver.receiver.track.kind === kind) transceiver.setCodecPreferences(codecs);
  }
}

/**
 * The fake camera is too plain to need 1.5 Mbit/s, so this draws faint noise, as a sensor's: an
 * encoder can spend any bitrate on it, and can also leave it out without dropping frames.
 */
export function sendBusyPicture(maxBitrate) {
  const canvas = Object.assign(document.createElement('canvas'), { width: 480, height: 270 });
  const context = canvas.getContext('2d');
  const pictures = Array.from({ length: 16 }, () => {
    const picture = context.createImageData(canvas.width, canvas.height);
    for (let at = 0; at < picture.data.length; at += 4) {
      picture.data.fill(104 + 48 * Math.random(), at, at + 3)[at + 3] = 255;
    }
    return picture;
  });
  let count = 0;
  setInterval(() => context.putImageData(pictures[count++ % pictures.length], 0, 0), 33);
  const [track] = canvas.captureStream().getTracks();
  track.contentHint = 'motion';
  const { sender } = pc.addTransceiver(track, { sendEncodings: [{ maxBitrate }] });
  return sender.setParameters({
    ...sender.getParameters(),
    degradationPreference: 'maintain-resolution',
  });
}
