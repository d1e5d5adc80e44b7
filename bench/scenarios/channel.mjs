import { FALLBACKS } from '../peers/peer.mjs';
import { runRole } from '../role.mjs';
import { RIVALS } from '../scenario.mjs';

const SECONDS = 1;

/** @type {import('../scenario.mjs').Scenario} */
export default {
  title: `One reliable, ordered data channel with both ends in one process, ${SECONDS} s for each kind of work`,
  rivals: RIVALS,
  references: Object.keys(FALLBACKS),
  rows: [
    { figure: 'megabytes', label: '16 KiB messages, MB/s', target: { atLeast: 7, ofRival: true } },
    {
      figure: 'cpuPerGigabyte',
      label: '16 KiB messages, CPU s per GB',
      target: { atMost: 0.125, ofRival: true },
    },
    {
      figure: 'messages',
      label: '100-byte messages a second',
      target: { atLeast: 2, ofRival: true },
    },
    { figure: 'medianUs', label: 'Round trip, median µs', target: { atMost: 1, ofRival: true } },
    {
      figure: 'p99Us',
      label: 'Round trip, 99th percentile µs',
      target: { atMost: 1, ofRival: true },
    },
  ],
  measure: (peerName) =>
    runRole('channel', [peerName, SECONDS, ...(peerName in FALLBACKS ? ['large'] : [])]),
};
