// A gateway that serves a changing crowd of viewers, and measures itself.
// Usage: soak-server.mjs PLAN     prints what it measured as JSON; soak-common.mjs describes PLAN
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RTCPeerConnection, ToneSource, nativeUsage } from 'weir-rtc';
import '../../../scripts/require-isolation.mjs';
import { Player } from '../../support/player.mjs';
import { countDescriptors } from '../../support/resources.mjs';
import { until } from '../../support/until.mjs';
import { describe, readPlan, thinClip } from './soak-common.mjs';

const plan = readPlan();
const network = { addresses: ['127.0.0.1'], udpPort: 47_000 };
const LONGEST_STALL_MS = plan.stayMs / 3;

const camera = new Player(thinClip);
const tone = new ToneSource({ opus: { bitrate: 8000, complexity: 0 } });
/** Each open connection, with the timer of its longest stay. */
const open = new Map();
let uncollected = 0;
const collector = new FinalizationRegistry(() => uncollected--);
const totals = { joined: 0, left: 0, timedOut: 0, read: 0, dropped: 0, messages: 0 };

async function read(reader, stalls) {
  let count = 0;
  while (!(await reader.next()).done) {
    totals.read++;
    if (stalls && count++ % 50 === 10) await sleep(Math.random() * LONGEST_STALL_MS);
  }
  totals.dropped += reader.dropped;
}

/** A third of the tracks are not read, a third are read promptly, and a third stall. */
function onTrack({ track }, manner) {
  if (manner === 0) return;
  const options = { maxAgeMs: Math.ceil(LONGEST_STALL_MS / 10) };
  void read(track.kind === 'audio' ? track.pcm(options) : track.frames(options), manner === 2);
}

function echo({ target, data }) {
  totals.messages++;
  if (target.readyState === 'open') target.send(data);
}

function hangUp(pc, why) {
  clearTimeout(open.get(pc));
  if (open.delete(pc)) totals[why]++;
  pc.close();
}

async function answer({ id, sdp }) {
  const pc = new RTCPeerConnection({ network });
  // ICE takes 30 s to notice a viewer whose close was lost. With short stays, those would pile up.
  open.set(pc, setTimeout(hangUp, 4 * plan.stayMs, pc, 'timedOut'));
  uncollected++;
  collector.register(pc);
  pc.ontrack = (event) => onTrack(event, id % 3);
  pc.ondatachannel = ({ channel }) => (channel.onmessage = echo);
  pc.onconnectionstatechange = () => {
    if (pc.connectionState === 'connected') void pc.getStats();
    if (pc.connectionState === 'failed') hangUp(pc, 'timedOut');
  };
  await pc.setRemoteDescription({ type: 'offer', sdp });
  pc.addTrack(camera.track);
  if (sdp.includes('m=audio')) pc.addTrack(tone.track);
  const description = await describe(pc);
  const { transport } = pc.sctp;
  transport.onstatechange = () => transport.state === 'closed' && hangUp(pc, 'left');
  totals.joined++;
  if (viewers.connected) viewers.send({ id, sdp: description });
}

const viewers = fork(new URL('soak-viewers.mjs', import.meta.url), process.argv.slice(2));
const answers = new Set();
viewers.on('message', (offer) => {
  const answering = answer(offer).then(() => answers.delete(answering));
  answers.add(answering);
});
const viewersEnded = once(viewers, 'exit');

const patience = { timeoutMs: 100_000 };
await until(() => totals.joined > plan.seats && totals.read > 0, patience);
await sleep(plan.warmUpMs);
const samples = [];
const [startedMs, joinedBefore] = [performance.now(), totals.joined];
for (let count = 1; count <= plan.samples; count++) {
  await sleep(startedMs + count * plan.sampleMs - performance.now());
  await until(() => totals.joined >= joinedBefore + count * plan.sampleViewers, patience);
  // Left to itself, V8's heap swings by more than the growth that is looked for.
  gc();
  const { rss, heapTotal, heapUsed } = process.memoryUsage();
  const connected = [...open.keys()].filter((pc) => pc.connectionState === 'connected').length;
  const { bytes } = nativeUsage();
  const [{ joined }, descriptors] = [totals, countDescriptors()];
  samples.push({
    rss,
    heapTotal,
    heapUsed,
    bytes,
    connected,
    joined,
    descriptors,
    closedButAlive: uncollected - open.size,
  });
}

viewers.disconnect();
const [viewersStatus] = await viewersEnded;
await Promise.all(answers);
for (const pc of open.keys()) hangUp(pc, 'left');
camera.close();
tone.close();
const usage = nativeUsage();
process.on('exit', () => {
  console.log(JSON.stringify({ samples, totals, usage, viewersStatus }));
});
