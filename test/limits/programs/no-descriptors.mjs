// Uses up every descriptor, tries one thing after another, and prints what each was told.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { RTCIceCandidate, RTCPeerConnection, VideoSource, nativeUsage } from 'weir-rtc';
import { LoopbackCall } from '../../support/loopback-call.mjs';
import { connect } from '../../support/signalling.mjs';

execFileSync('prlimit', ['--nofile=128', `--pid=${process.pid}`]);
const network = { addresses: ['127.0.0.1'] };
const opened = [];

async function withNoDescriptor(attempt) {
  const held = [];
  try {
    for (;;) held.push(openSync('/dev/null'));
  } catch {
    return await Promise.resolve()
      .then(attempt)
      .catch(({ name, message }) => `${name}: ${message}`);
  } finally {
    held.forEach((descriptor) => closeSync(descriptor));
  }
}

function peer(configuration) {
  const pc = new RTCPeerConnection(configuration);
  opened.push(pc);
  pc.createDataChannel('test');
  return pc;
}

async function gatherUntil(type, configuration) {
  const pc = peer(configuration);
  const [[event]] = await Promise.all([once(pc, type), pc.setLocalDescription()]);
  return event;
}

const told = { 'reading the rest of the code': await withNoDescriptor(() => peer()) };
// This reads it, and starts no thread.
new RTCIceCandidate({ sdpMid: '0' });
told['the first connection'] = await withNoDescriptor(() => peer());

const call = await new LoopbackCall().connect();
opened.push(call);
const whileCalling = (attempt) =>
  withNoDescriptor(async () => (await Promise.all([call.exchange(), attempt()]))[1]);

await delay(150); // until the call's listing is too old to be shared
const unlisted = peer();
told['listing the interfaces'] = await whileCalling(() => unlisted.setLocalDescription());
told['binding a port'] = await whileCalling(async () => {
  const { code, message } = await gatherUntil('warning', { network });
  return `${code}: ${message}`;
});
told['reaching a TURN server'] = await whileCalling(async () => {
  const iceServers = [{ urls: 'turn:127.0.0.1', username: 'name', credential: 'word' }];
  const relayed = { network, iceServers, iceTransportPolicy: 'relay' };
  return (await gatherUntil('icecandidateerror', relayed)).errorText;
});
told['loading the video codecs'] = await whileCalling(() => opened.push(new VideoSource()));
await whileCalling(() =>
  call.caller.addIceCandidate({ candidate: 'candidate:1 1 udp 1 a.local 9 typ host', sdpMid: '0' }),
);

// With descriptors again, what failed works.
await connect(unlisted, peer());
opened.push(new VideoSource());
await call.exchange();
for (const each of opened) each.close();
console.log(JSON.stringify({ told, usage: nativeUsage() }));
