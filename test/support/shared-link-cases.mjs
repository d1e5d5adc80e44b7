/**
 * Video from any stack to Chromium, over an uplink that it has to share. Each case resolves with its
 * figures. A share is the payload that Chromium received once, over the link's bitrate, in percent.
 */
import { setTimeout as delay } from 'node:timers/promises';
import { SharedLink } from './shared-link.mjs';
import { connect } from './signalling.mjs';
import { stats } from './stats.mjs';

export const LINK = { bitrate: 3_000_000, roundTripMs: 50, queueMs: 200 };

/**
 * @typedef {object} Stage
 * @property {{ newPeer(): Promise<{ close(): unknown }> }} browser
 * @property {import('./shared-link.mjs').Own} own
 * @property {[URL, ...unknown[]]} sender
 *   A module for `ProcessPeer` and its arguments. It has `addVideo(fixedBitrate)`, and for the cases
 *   with a channel `addBulk()` and `startBulk()`.
 */

const sleep = (seconds) => delay(1000 * seconds);

async function startCall(link, { browser, own, sender }, { fixedBitrate, bulk } = {}) {
  const [from, to] = [await link.openPeer(...sender), own(await browser.newPeer())];
  await from.call('addVideo', fixedBitrate);
  if (bulk) await from.call('addBulk');
  await connect(from, to);
  return { from, to };
}

async function counters({ from, to }) {
  const video = await stats(to, 'inbound-rtp', { kind: 'video' });
  return {
    video: video.bytesReceived - (video.retransmittedBytesReceived ?? 0),
    data: (await stats(to, 'data-channel')).bytesReceived ?? 0,
    received: video.framesReceived,
    written: await from.call('framesWritten'),
  };
}

/** @returns {Promise<{ shares: number[], data: number, frames: number, queueMs: number }>} */
async function measure(link, calls, seconds) {
  const before = await Promise.all(calls.map(counters));
  const startMs = performance.now();
  link.queueSamplesMs = [];
  await sleep(seconds);
  const after = await Promise.all(calls.map(counters));
  const linkBytes = (LINK.bitrate / 8) * ((performance.now() - startMs) / 1000);
  const grown = (name) => after.map((counts, index) => counts[name] - before[index][name]);
  const samples = link.queueSamplesMs.toSorted((a, b) => a - b);
  if (samples.length < 10 * seconds) throw new Error('The queue could not be sampled');
  return {
    shares: grown('video').map((bytes) => (100 * bytes) / linkBytes),
    data: (100 * grown('data')[0]) / linkBytes,
    frames: (100 * grown('received')[0]) / grown('written')[0],
    queueMs: samples[Math.floor(0.95 * samples.length)],
  };
}

const ratioOf = (shares) => Math.max(...shares) / Math.min(...shares);
/** @type {(numbers: number[]) => number} */
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** @param {Stage} stage @param {number} [fixedBitrate] of a camera that ignores the target */
export async function besideOwnChannel(stage, fixedBitrate) {
  const link = await SharedLink.open(LINK, stage.own);
  const call = await startCall(link, stage, { fixedBitrate, bulk: true });
  await sleep(3);
  await call.from.call('startBulk');
  await sleep(5);
  const { shares, data, frames, queueMs } = await measure(link, [call], 20);
  return { video: sum(shares), both: sum(shares) + data, frames, queueMs };
}

/** @param {Stage} stage */
export async function besideCubic(stage) {
  const link = await SharedLink.open(LINK, stage.own);
  const call = await startCall(link, stage);
  await sleep(5);
  const [tcpBitrate, { shares }] = await Promise.all([
    link.runCubic(40),
    sleep(5).then(() => measure(link, [call], 34)),
  ]);
  await sleep(10);
  const { queueMs } = await measure(link, [call], 5);
  return { video: sum(shares), tcp: (100 * tcpBitrate) / LINK.bitrate, queueAfterMs: queueMs };
}

/** The ratio of the two shares, from 20 s after the later flow began. @param {Stage[]} stages */
export async function twoFlows([first, second], seconds = 10) {
  const link = await SharedLink.open(LINK, first.own);
  const calls = [await startCall(link, first)];
  await sleep(8);
  calls.push(await startCall(link, second));
  await sleep(20);
  const { shares, queueMs } = await measure(link, calls, seconds);
  return { ratio: ratioOf(shares), first: shares[0], second: shares[1], queueMs };
}

/** @param {Stage} stage */
export async function fiveFlows(stage) {
  const link = await SharedLink.open(LINK, stage.own);
  const calls = [];
  while (calls.length < 5) {
    calls.push(await startCall(link, stage));
    await sleep(2);
  }
  await sleep(28);
  const { shares } = await measure(link, calls, 15);
  const squares = shares.map((share) => share ** 2);
  return { jain: sum(shares) ** 2 / (shares.length * sum(squares)), all: sum(shares) };
}
