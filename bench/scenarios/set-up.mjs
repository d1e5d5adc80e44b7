import { runRole } from '../role.mjs';
import { OURS, RIVALS } from '../scenario.mjs';

const COUNT = 200;
/** Some would take a minute over all of them, and only their median is compared. */
const RIVAL_SECONDS = 2;

/** @type {import('../scenario.mjs').Scenario} */
export default {
  title: `From two constructors to a channel open at both ends, ${COUNT} times (a rival: for ${RIVAL_SECONDS} s at most)`,
  rivals: [...RIVALS, 'node-datachannel-eager'],
  rows: [
    { figure: 'medianMs', label: 'Set-up, median ms', target: { atMost: 1, ofRival: true } },
    { figure: 'quartileMs', label: 'Lower quartile, ms' },
    { figure: 'slowestMs', label: 'Slowest, ms', target: { atMost: 100 } },
    { figure: 'count', label: 'Set-ups timed' },
  ],
  measure: (peerName) =>
    runRole('set-up', [peerName, COUNT, peerName === OURS ? Infinity : RIVAL_SECONDS]),
};
