/** What the cases are made of. Like them, it uses nothing that a browser lacks. */
import { until } from '../support/until.mjs';

export { record, until } from '../support/until.mjs';

const EVENT_TIMEOUT_MS = 10_000;

let running;

/** `openSource(kind)` returns `{ track, close }`. All that the case opened is closed after it. */
export async function runCase(body, openSource) {
  const resources = [];
  running = { resources, openSource };
  try {
    await body();
  } finally {
    for (const resource of resources) resource.close();
  }
}

function own(resource) {
  running.resources.push(resource);
  return resource;
}

export const newPeer = (configuration) => own(new RTCPeerConnection(configuration));

export const newTrack = (kind = 'audio') => own(running.openSource(kind)).track;

export function closedPeer() {
  const pc = newPeer();
  pc.close();
  return pc;
}

/** A connection with a transceiver of each of the given kinds. */
export function peerWith(...kinds) {
  const pc = newPeer();
  for (const kind of kinds) pc.addTransceiver(kind);
  return pc;
}

export const offerOf = (...kinds) => peerWith(...kinds).createOffer();

/** Two connections that pass each other their candidates. */
export function newPair(first, second) {
  const pair = [newPeer(first), newPeer(second)];
  pair.forEach((from, index) => {
    const to = pair[1 - index];
    from.addEventListener('icecandidate', ({ candidate }) => {
      // One that a later description has made stale is refused, and is not missed.
      if (candidate) to.addIceCandidate(candidate).catch(() => {});
    });
  });
  return pair;
}

/** Gives `to` the next description of `from`, an offer or an answer, as `edit` leaves it. */
export async function describeTo(from, to, edit = (sdp) => sdp) {
  await from.setLocalDescription();
  const { type, sdp } = from.localDescription;
  await to.setRemoteDescription({ type, sdp: edit(sdp) });
}

export async function negotiate(offerer, answerer) {
  await describeTo(offerer, answerer);
  await describeTo(answerer, offerer);
}

export async function connect(offerer, answerer) {
  await negotiate(offerer, answerer);
  await until(() => [offerer, answerer].every((pc) => pc.connectionState === 'connected'));
}

/** `a` sends a track to `b`, over a connection that is up. */
export async function newCall(kind = 'audio') {
  const [a, b] = newPair();
  const sender = a.addTrack(newTrack(kind));
  await connect(a, b);
  return { a, b, sender, receiver: b.getReceivers()[0] };
}

/** Both ends of an open channel: `local` was made by `a`, and `remote` announced by `b`. */
export async function newChannels(options, label = 'chat') {
  const [a, b] = newPair();
  const local = a.createDataChannel(label, options);
  const [{ channel: remote }] = await Promise.all([
    next(b, 'datachannel'),
    next(local, 'open'),
    negotiate(a, b),
  ]);
  // Chromium can lose a message that is sent straight after the `datachannel` event.
  await drain(b);
  return { a, b, local, remote };
}

export function next(target, type) {
  return new Promise((resolve, reject) => {
    const timeout = new Error(`No ${type} event came`);
    const timer = setTimeout(reject, EVENT_TIMEOUT_MS, timeout);
    own({ close: () => clearTimeout(timer) });
    target.addEventListener(type, resolve, { once: true });
  });
}

/** Returns a list that grows by the type of each such event, in the order that they fire. */
export function order(target, types, log = []) {
  for (const type of types) target.addEventListener(type, () => log.push(type));
  return log;
}

export const nextTask = () => new Promise((resolve) => setTimeout(resolve));

/** Lets all that a connection has queued run, so that a case can tell that an event did not come. */
export async function drain(pc) {
  for (let round = 0; round < 2; round++) {
    await pc.getStats().catch(() => {});
    await nextTask();
  }
}

/** The media sections of a description. */
export const sections = ({ sdp }) => sdp.split(/^(?=m=)/m).slice(1);

/** The value of every `a=name:` line. */
export const attributes = (sdp, name) =>
  [...sdp.matchAll(new RegExp(`^a=${name}:(.*)`, 'gm'))].map(([, value]) => value);

export const directionOf = (section) =>
  /^a=(sendrecv|sendonly|recvonly|inactive)/m.exec(section)[1];

export const isRejected = (section) =>
  /^m=\w+ 0 /.test(section) && !/^a=bundle-only/m.test(section);

export const withoutLines = (sdp, start) => sdp.replace(new RegExp(`^${start}.*\r\n`, 'gm'), '');

export const withWrongFingerprint = (sdp) =>
  sdp.replace(/(?<=a=fingerprint:\S+ ).*/g, '00:'.repeat(31) + '00');

export async function statsOfType(source, type) {
  return [...(await source.getStats()).values()].filter((entry) => entry.type === type);
}

/** Waits until a receiver has had several more packets. */
export async function flowing(receiver) {
  const count = async () => (await statsOfType(receiver, 'inbound-rtp'))[0]?.packetsReceived ?? 0;
  const before = await count();
  await until(async () => (await count()) > before + 5, { what: 'packets to arrive' });
}
