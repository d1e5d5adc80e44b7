// Runs the long soak and judges it. scripts/soak.sh says how.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { assertEndedCleanly, runSoak } from './run-soak.mjs';

const MAX_GROWTH = 0.02;
const SAMPLES = 180;

const durationMs = 60_000 * Number(process.argv[2]);
const stayMs = Math.min(60_000, durationMs / 4);
const plan = {
  seats: 50,
  // V8 compiles a function only after thousands of calls. Without a warm-up of fast churn, the code
  // for setting up a call would keep growing for hours.
  warmUpMs: durationMs / 10,
  warmUpStayMs: stayMs / 20,
  stayMs,
  samples: SAMPLES,
  sampleMs: durationMs / SAMPLES,
  sampleViewers: 0,
};
const result = await runSoak(plan, plan.warmUpMs + durationMs + 120_000);
writeFileSync(process.argv[3], JSON.stringify(result));

const { parts, totals, usage } = result;
const growth = parts.at(-1).rss / parts[1].rss - 1;
const mebibytes = (bytes) => Number((bytes / 2 ** 20).toFixed(2));

console.log('The medians of each sixth of the run. The first is not judged.');
console.table(
  parts.map(({ rss, heapTotal, heapUsed, bytes, connected, descriptors }) => ({
    'RSS MiB': mebibytes(rss),
    'JavaScript heap MiB': mebibytes(heapTotal),
    'of it in use': mebibytes(heapUsed),
    'nativeUsage() MiB': mebibytes(bytes),
    connected,
    descriptors,
  })),
);
console.log(totals);
console.log(`From the second to the last, RSS changed by ${(100 * growth).toFixed(2)}%.`);
console.log('nativeUsage() at the end:', usage);

assertEndedCleanly(result);
assert.ok(growth < MAX_GROWTH, `RSS grew by ${100 * MAX_GROWTH}% or more`);
