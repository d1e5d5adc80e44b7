import { runRole } from '../role.mjs';
import { RIVALS } from '../scenario.mjs';

/** @type {import('../scenario.mjs').Scenario} */
export default {
  title: 'Loading the module with require(), in a new process',
  rivals: RIVALS,
  rows: [
    { figure: 'ms', label: 'Time, ms' },
    { figure: 'ms', label: "The same, over wrtc's", over: 'wrtc', target: { atMost: 2 } },
    { figure: 'mib', label: 'RSS growth, MiB', target: { atMost: 10 } },
    { figure: 'threads', label: 'Threads started', target: { atMost: 0 } },
  ],
  measure: (peerName) => runRole('load', [peerName]),
};
