import assert from 'node:assert/strict';
import { median } from '../support/median.mjs';
import { NOTHING } from '../support/resources.mjs';
import { resultOfProgram } from '../support/run-program.mjs';

const SERVER = new URL('programs/soak-server.mjs', import.meta.url);
const PARTS = 6;
/** V8 resizes its young generation by tens of MiB as it sees fit, with no change in live memory. */
const nodeOptions = ['--min-semi-space-size=2', '--max-semi-space-size=2'];

/**
 * Runs a plan, as programs/soak-common.mjs describes it. To the server's result it adds `parts`:
 * for each sixth of the run, the median of each figure.
 */
export async function runSoak(plan, timeoutMs) {
  const result = await resultOfProgram(SERVER, [JSON.stringify(plan)], { timeoutMs, nodeOptions });
  const length = plan.samples / PARTS;
  const parts = Array.from({ length: PARTS }, (_, part) => {
    const samples = result.samples.slice(part * length, (part + 1) * length);
    const medianOf = (name) => [name, median(samples.map((sample) => sample[name]))];
    return Object.fromEntries(Object.keys(samples[0]).map(medianOf));
  });
  return { ...result, parts };
}

/** What must hold after a soak of any length. */
export function assertEndedCleanly({ totals, usage, viewersStatus }) {
  assert.equal(viewersStatus, 0);
  const { read, dropped, messages } = totals;
  assert.ok(read > 0 && dropped > 0 && messages > 0, `Idle calls: ${JSON.stringify(totals)}`);
  assert.deepEqual(usage, NOTHING);
}
