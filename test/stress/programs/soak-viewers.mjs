// The crowd of soak-server.mjs. Each seat holds one viewer after another, on a lossy link.
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RTCPeerConnection, ToneSource } from 'weir-rtc';
import { Player } from '../../support/player.mjs';
import { Relay } from '../../support/relay.mjs';
import { describe, readPlan, thinClip } from './soak-common.mjs';

const { seats, ...plan } = readPlan();

const camera = new Player(thinClip);
const tone = new ToneSource({ opus: { bitrate: 8000, complexity: 0 } });
const answers = new EventEmitter().setMaxListeners(seats);
let lastId = 0;

async function throughRelay(sdp, relay, from) {
  const [, line] = /^a=(candidate:.*)$/m.exec(sdp);
  return sdp.replaceAll(line, await relay.editCandidate(line, from));
}

async function watch(id, withAudio) {
  const relay = new Relay({ seed: id, loss: 0.05, delayMs: 20 });
  const pc = new RTCPeerConnection({ network: { addresses: ['127.0.0.1'] } });
  pc.addTrack(camera.track);
  if (withAudio) pc.addTrack(tone.track);
  pc.ontrack = ({ receiver }) => receiver.on('frame', () => {});
  const channel = pc.createDataChannel('chat');
  const sdp = await throughRelay(await describe(pc), relay, 'viewer');
  process.send({ id, sdp }, () => {});
  const [answer] = await once(answers, String(id));
  await pc.setRemoteDescription({
    type: 'answer',
    sdp: await throughRelay(answer, relay, 'server'),
  });

  const warmingUp = performance.now() < plan.warmUpMs;
  const stayMs = warmingUp ? plan.warmUpStayMs : plan.stayMs;
  const chat = setInterval(() => {
    if (channel.readyState === 'open') channel.send(new Uint8Array(1 + Math.random() * 3000));
  }, stayMs / 20);
  await sleep(stayMs * (0.2 + 1.6 * Math.random()));
  clearInterval(chat);
  // One in ten vanishes unannounced, except in the warm-up, when they would crowd the server.
  if (id % 10 === 0 && !warmingUp) relay.set({ loss: 1 });
  pc.close();
  setTimeout(() => relay.close(), 500);
}

process.on('message', ({ id, sdp }) => answers.emit(String(id), sdp));
process.on('disconnect', () => process.exit());
await Promise.all(
  Array.from({ length: seats }, async (_, seat) => {
    await sleep(20 * seat);
    for (;;) await watch(++lastId, seat % 10 === 0);
  }),
);
