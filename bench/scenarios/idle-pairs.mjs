import { runRole } from '../role.mjs';
import { RIVALS } from '../scenario.mjs';

const PAIRS = 500;
const SECONDS = 5;

/** @type {import('../scenario.mjs').Scenario} */
export default {
  title: `${PAIRS} pairs with an open channel in one process, idle for ${SECONDS} s`,
  rivals: RIVALS,
  rows: [
    { figure: 'kibPerPeer', label: 'RSS per peer, KiB', target: { atMost: 0.35, ofRival: true } },
    { figure: 'cpuPercent', label: 'CPU, % of a core', target: { atMost: 0.2, ofRival: true } },
    { figure: 'addedThreads', label: 'Threads more than with one pair', target: { atMost: 0 } },
  ],
  measure: (peerName) => runRole('idle-pairs', [peerName, PAIRS, SECONDS], 90),
};
