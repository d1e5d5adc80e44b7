// Mocha loads this first. A child program's crash would otherwise look like an ordinary failed
// assertion, or go unnoticed.
import { subscribe } from 'node:diagnostics_channel';
import { crashSignal, reportFault } from '../../test/support/faults.mjs';

subscribe('child_process', (message) => {
  const child = /** @type {{ process: import('node:child_process').ChildProcess }} */ (message)
    .process;
  child.once('exit', (code, signal) => {
    const crash = crashSignal(code, signal);
    if (crash) reportFault(`${crash} in ${child.spawnargs.join(' ').slice(0, 200)}`);
  });
});
