import { launchBrowser } from '../../test/support/browser.mjs';
import { SNAP_FLAGS, timeFirstMessage } from '../../test/support/first-message.mjs';
import { Relay } from '../../test/support/relay.mjs';
import { loadPeer } from '../peers/peer.mjs';
import { owning } from '../scenario.mjs';

const ROUND_TRIP_MS = 200;

/**
 * @param {string} peerName
 * @param {string[]} args for Chromium
 */
const roundTrips = (peerName, args) =>
  owning(async (own) => {
    const browser = own(await launchBrowser('chromium', { args }));
    const callee = own((await loadPeer(peerName)).createConnection());
    const relay = own(new Relay({ delayMs: ROUND_TRIP_MS / 2 }));
    return Number(await timeFirstMessage(await browser.newPeer(), callee, relay)) / ROUND_TRIP_MS;
  });

/** @type {import('../scenario.mjs').Scenario} */
export default {
  title: "Round trips from Chromium's taking the answer until its first message arrives",
  rivals: ['wrtc'],
  rows: [
    { figure: 'snap', label: 'With its SNAP', target: { atMost: 3 } },
    { figure: 'plain', label: 'Without', target: { atMost: 4.6 } },
  ],
  measure: async (peerName) => ({
    snap: await roundTrips(peerName, SNAP_FLAGS),
    plain: await roundTrips(peerName, []),
  }),
};
