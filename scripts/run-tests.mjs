// Runs test suites. Usage: run-tests.mjs [SUITE...] [MOCHA OPTION...]     see runner/suites.mjs
//
// Calls run in real time and leave the cores mostly idle, so files run side by side, each in a
// network of its own. A neighbour can starve a call, so a file marked @real-time is run once more,
// alone, after an ordinary failure, and the summary names it. A crash, a hang or a sanitizer's
// report is final, and so is any failure of an unmarked file.
import { execFileSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { endAllJobs, runJob } from './runner/job.mjs';
import { jobsOf, SIMULATED } from './runner/suites.mjs';

/** @typedef {import('./runner/job.mjs').Job} Job */
/** @typedef {import('./runner/job.mjs').Outcome} Outcome */

const LANES = Number(process.env.WEIR_TEST_LANES) || Math.min(availableParallelism() + 1, 6);
/** More failures than this are no accident. */
const MAX_RETRIES = 6;
/** These measure a link in real time, or fill a core. They come first, and run two at a time. */
const EARLY = [
  ...['two-videos', 'shared-link', 'congestion'].map((name) => `test/interop/${name}.test.mjs`),
  ...SIMULATED.map(({ name }) => name),
];

/** Resolves with the failures. @param {Job[]} jobs @param {number} lanes */
async function runAll(jobs, lanes) {
  const waiting = jobs.values();
  /** @type {Outcome[]} */
  const outcomes = [];
  const lane = async () => {
    for (const job of waiting) outcomes.push(await runJob(job));
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  return outcomes.filter(({ passed }) => !passed);
}

/** @param {string} title @param {Outcome[]} outcomes */
function summarize(title, outcomes) {
  for (const { job, fault, output } of outcomes) {
    const cause = /\d+ failing[^]{0,1500}/.exec(output)?.[0] ?? output.slice(-1500);
    console.log(`== ${title}: ${job.name}${fault ? ` (${fault})` : ''}\n${cause}`);
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    endAllJobs();
    process.exit(1);
  });
}

const suites = process.argv.slice(2);
const firstOption = suites.findIndex((argument) => argument.startsWith('-'));
const mochaOptions = firstOption < 0 ? [] : suites.splice(firstOption);
const jobs = jobsOf(suites, mochaOptions);

// On a new machine this takes minutes, which must not count against a job's time limit.
if (jobs.some((job) => SIMULATED.includes(job))) {
  execFileSync('scripts/sanitized-build.sh', ['address', 'weir_tests', 'weir_sockets'], {
    stdio: 'inherit',
  });
}

const early = EARLY.flatMap((name) => jobs.filter((job) => job.name === name));
const rest = jobs.filter((job) => !early.includes(job));
const failures = [...(await runAll(early, 2)), ...(await runAll(rest, LANES))];

const doubtful = failures.filter(({ job, fault }) => job.realTime && !fault);
const hadNeighbours = jobs.length > 1;
const retried = hadNeighbours && doubtful.length <= MAX_RETRIES ? doubtful : [];
const secondFailures = await runAll(
  retried.map(({ job }) => job),
  1,
);
const failed = [...failures.filter((outcome) => !retried.includes(outcome)), ...secondFailures];

summarize(
  'Passed only alone',
  retried.filter(({ job }) => !failed.some((other) => other.job === job)),
);
summarize('FAILED', failed);
console.log(`${jobs.length - failed.length} of ${jobs.length} test files passed`);
process.exitCode = failed.length > 0 ? 1 : 0;
