/* global pc, end -- used in the page */
import assert from 'node:assert/strict';
import { RTCPeerConnection } from 'weir-rtc';
import { useBrowser } from '../support/browser.mjs';
import { createChannelEnd } from '../support/channel-end.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { ProcessPeer } from '../support/process-peer.mjs';
import { Relay } from '../support/relay.mjs';
import { editCandidatesIn } from '../support/signalling.mjs';
import { record, until } from '../support/until.mjs';
import { startAiortc } from './aiortc.mjs';

const LIBRARY_END = new URL('library-channel-end.mjs', import.meta.url);
const BAD_LINK = { loss: 0.1, reordering: 0.05, duplication: 0.03 };
const CHANNELS = {
  reliable: {},
  'no retransmits': { maxRetransmits: 0 },
  'no retransmits, unordered': { maxRetransmits: 0, ordered: false },
  'one retransmit': { maxRetransmits: 1 },
  'short life, unordered': { maxPacketLifeTime: 50, ordered: false },
};
const LABELS = Object.keys(CHANNELS);

function inBrowser(name, args = []) {
  const browser = useBrowser(name, { args });
  return async () => {
    const page = await browser.newPeer();
    await page.run(async () => {
      globalThis.end = (await import('/support/channel-end.mjs')).createChannelEnd(pc);
    });
    return {
      call: (...request) => page.run(([method, ...args]) => end[method](...args), request),
      close: () => page.close(),
    };
  };
}

function inChromium({ snap, interleaving }) {
  const trials = [
    `WebRTC-Sctp-Snap/${snap ? 'Enabled' : 'Disabled'}/`,
    `WebRTC-DataChannelMessageInterleaving/${interleaving ? 'Enabled' : 'Disabled'}/`,
  ];
  return inBrowser('chromium', [
    `--${snap ? 'enable' : 'disable'}-blink-features=WebRtcSctpSnap`,
    `--force-fieldtrials=${trials.join('')}`,
  ]);
}

const PARTNERS = {
  Chromium: () => inChromium({}),
  'Chromium with SNAP': () => inChromium({ snap: true }),
  'Chromium with interleaving': () => inChromium({ interleaving: true }),
  'Chromium with SNAP and interleaving': () => inChromium({ snap: true, interleaving: true }),
  Firefox: () => inBrowser('firefox'),
  aiortc: () => () => startAiortc('aiortc_channels.py'),
  'node-datachannel': () => () => ProcessPeer.open(LIBRARY_END, 'node-datachannel'),
  werift: () => () => ProcessPeer.open(LIBRARY_END, 'werift'),
};

async function throughRelay({ type, sdp }, relay, from) {
  return { type, sdp: await editCandidatesIn(sdp, relay.editCandidate, from) };
}

/** Rounds of messages, some of one packet and some of several. */
function traffic(rounds, labels = LABELS) {
  const sizes = [8, 900, 3000, 100, 6000, 1200];
  return Array.from({ length: rounds }, (_, round) =>
    labels.map((label, index) => [label, sizes[(round + index) % sizes.length]]),
  ).flat();
}

async function smallOnesPassLarge(sender, receiver) {
  const [large, , , small] = LABELS;
  await sender.call('send', [[large, 250_000], ...Array(20).fill([small, 900])]);
  const sent = await sender.call('report');
  const hasAll = (report, label) => report[label].received.at(-1) === sent[label].sent - 1;
  const report = await until(async () => {
    const latest = await receiver.call('report');
    return hasAll(latest, small) && latest;
  });
  return !hasAll(report, large);
}

for (const [name, usePartner] of Object.entries(PARTNERS)) {
  describe(`data channels with ${name}`, function () {
    this.timeout(180_000);
    const startPartner = usePartner();
    const own = useCleanup();

    for (const weOffer of [true, false]) {
      it(`keep their promises on a bad link when ${weOffer ? 'Node' : 'it'} offers`, async () => {
        const node = own(new RTCPeerConnection());
        const warnings = record(node, 'warning');
        const ourEnd = createChannelEnd(node);
        const ours = { call: (method, ...args) => ourEnd[method](...args) };
        const theirs = own(await startPartner());
        const [offerer, answerer] = weOffer ? [ours, theirs] : [theirs, ours];
        const relay = own(new Relay({ delayMs: 5 }));
        const reports = () => Promise.all([ours.call('report'), theirs.call('report')]);
        const untilBoth = (what, holds) =>
          until(
            async () => {
              const [first, second] = await reports();
              return holds(first, second) && holds(second, first);
            },
            { what, timeoutMs: 120_000 },
          );

        for (const label of LABELS) await offerer.call('open', label, CHANNELS[label]);
        const offer = await throughRelay(await offerer.call('describe', null), relay, offerer);
        const answer = await throughRelay(await answerer.call('describe', offer), relay, answerer);
        await offerer.call('accept', answer);
        await untilBoth('open', (end) => LABELS.every((label) => end[label]?.state === 'open'));
        if (name.startsWith('Chromium')) {
          assert.equal(answer.sdp.includes('a=sctp-init:'), name.includes('SNAP'));
        }

        relay.set(BAD_LINK);
        // aiortc never repeats a FORWARD TSN, so losing one stops all that it sends, to any peer.
        const theirTraffic = name === 'aiortc' ? traffic(40, ['reliable']) : traffic(18);
        await Promise.all([ours.call('send', traffic(100)), theirs.call('send', theirTraffic)]);
        await untilBoth('every reliable message', (end, other) => {
          assert.ok(LABELS.every((label) => end[label].state === 'open'));
          return end.reliable.received.length >= other.reliable.sent;
        });
        await node.flush();

        relay.set({ loss: 0, reordering: 0 });
        const lastWords = LABELS.map((label) => [label, 8]);
        const [ourMark, theirMark] = await reports();
        await until(
          async () => {
            await Promise.all([ours.call('send', lastWords), theirs.call('send', lastWords)]);
            const [ourNews, theirNews] = await reports();
            const heard = (news, mark) => (label) =>
              news[label].received.at(-1) >= mark[label].sent;
            return (
              LABELS.every(heard(ourNews, theirMark)) && LABELS.every(heard(theirNews, ourMark))
            );
          },
          { what: 'every channel to deliver again', timeoutMs: 60_000 },
        );

        for (const report of await reports()) {
          const all = [...report.reliable.received.keys()];
          assert.deepEqual(report.reliable.received, all);
          for (const label of LABELS) {
            const { received } = report[label];
            const inOrder = [...new Set(received)].sort((first, second) => first - second);
            assert.ok(!received.includes(-1), `A message on '${label}' is damaged`);
            assert.equal(received.length, inOrder.length);
            if (CHANNELS[label].ordered !== false) assert.deepEqual(received, inOrder);
          }
        }

        // These two are sent everything reliably, since they mishandle what is abandoned.
        const [, theirReport] = await reports();
        const skipsNone = theirReport['no retransmits'].received[99] === 99;
        assert.equal(skipsNone, ['aiortc', 'werift'].includes(name));

        if (name.startsWith('Chromium')) {
          relay.set({ bitrate: 2_000_000, queueMs: 10_000, duplication: 0 });
          assert.equal(await smallOnesPassLarge(ours, theirs), name.includes('interleaving'));
        }

        const [closedByUs, closedByThem] = LABELS;
        await ours.call('closeChannel', closedByUs);
        await untilBoth('our close', (end) => end[closedByUs].state === 'closed');
        await theirs.call('closeChannel', closedByThem);
        await untilBoth('its close', (end) => end[closedByThem].state === 'closed');
        assert.deepEqual(warnings, []);
      });
    }
  });
}
