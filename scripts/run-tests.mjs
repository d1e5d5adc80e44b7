// Runs test suites. A suite is a folder of test/, or `variants`: the tests of whole calls again,
// without epoll, without UDP offloads and on several I/O threads. The default is every folder that
// needs only Chromium, and `all` adds interop/ and the variants.
//
// Calls run in real time and leave the cores mostly idle, so files run side by side, each in a
// network of its own. A neighbour can starve a call, so a file that fails is run once more, alone.
// The summary names every file that needed that.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';

const LANES = Number(process.env.WEIR_TEST_LANES) || Math.min(availableParallelism() + 1, 6);
/** More failures than this are no accident. */
const MAX_SECOND_TRIES = 6;
const JOB_TIMEOUT_MS = 360_000;
const NOT_BY_DEFAULT = ['interop', 'release', 'stress', 'support'];
/** They measure a link in real time, so they come first and run two at a time. */
const NEEDS_QUIET = ['two-videos', 'shared-link', 'congestion'].map(
  (name) => `test/interop/${name}.test.mjs`,
);
/** They run in virtual time, so their failures are never a neighbour's doing. */
const SIMULATED = [
  { name: 'test/native', command: ['scripts/sanitize.sh', 'tests'] },
  { name: 'test/native/bed', command: ['scripts/bed.sh'] },
];
const WHOLE_CALLS = ['memory/readers', 'memory/channels', 'lifetime/exit'];
const SOCKETS = ['api/network', 'browser/data-channels', 'browser/pass-through'];
const SHARED_TRACKS = ['api/forwarding', 'api/encoded-source', 'api/bandwidth', 'memory/unread'];
const VARIANTS = [
  { env: { WEIR_RTC_IO: 'poll' }, tests: [...WHOLE_CALLS, ...SOCKETS] },
  { env: { WEIR_RTC_OFFLOAD: '0' }, tests: [...WHOLE_CALLS, ...SOCKETS] },
  { env: { WEIR_RTC_IO_THREADS: '3' }, tests: [...WHOLE_CALLS, ...SHARED_TRACKS] },
];

/** @typedef {{ name: string, command: string[], env?: object }} Job */
/** @typedef {{ job: Job, passed: boolean, output: string }} Outcome */

const given = process.argv.slice(2);
const firstOption = given.findIndex((argument) => argument.startsWith('-'));
const mochaOptions = firstOption < 0 ? [] : given.splice(firstOption);

/** @param {string[]} files @param {Record<string, string | undefined>} [env] @returns {Job} */
function mocha(files, env = {}) {
  const settings = Object.entries(env).map((entry) => entry.join('='));
  const command = ['scripts/isolated', 'node_modules/.bin/mocha', ...mochaOptions, ...files];
  return { name: [...settings, ...files].join(' '), command, env };
}

/** @param {string} suite @returns {Job[]} */
function jobsOf(suite) {
  if (suite === 'native') return SIMULATED;
  if (suite === 'variants') {
    return VARIANTS.map(({ env, tests }) =>
      mocha(
        tests.map((name) => `test/${name}.test.mjs`),
        env,
      ),
    );
  }
  const folder = `test/${suite}`;
  if (!existsSync(folder)) {
    console.error(`There is no suite named '${suite}'`);
    process.exit(2);
  }
  // A filter may match nothing in one file, which mocha counts as a failure.
  if (mochaOptions.length > 0) return [mocha([folder])];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.mjs'))
    .map((name) => mocha([`${folder}/${name}`]));
}

/** Each job leads a process group, so that nothing it started outlives it. @type {Set<number>} */
const groups = new Set();

/** @param {number} group */
function endGroup(group) {
  if (!groups.delete(group)) return;
  try {
    process.kill(-group, 'SIGKILL');
  } catch {
    // It has left nothing behind.
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    groups.forEach(endGroup);
    process.exit(1);
  });
}

/** @param {Job} job @returns {Promise<Outcome>} */
async function run(job) {
  const started = performance.now();
  const [program = '', ...args] = job.command;
  const env = { ...process.env, ...job.env };
  const child = spawn(program, args, {
    env,
    detached: true,
    timeout: JOB_TIMEOUT_MS,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const { pid } = child;
  if (pid) groups.add(pid);
  child.on('exit', () => pid && endGroup(pid));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => (output += String(text)));
  }
  await once(child, 'close');
  const seconds = Math.round((performance.now() - started) / 1000);
  console.log(`== ${job.name} (${seconds} s)\n${output.replace(/^\s*\n/gm, '')}`);
  return { job, passed: child.exitCode === 0, output };
}

/** Resolves with the failures. @param {Job[]} jobs @param {number} lanes */
async function runAll(jobs, lanes) {
  const waiting = jobs.values();
  /** @type {Outcome[]} */
  const outcomes = [];
  const lane = async () => {
    for (const job of waiting) outcomes.push(await run(job));
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  return outcomes.filter(({ passed }) => !passed);
}

/** @param {string} title @param {Outcome[]} outcomes */
function summarize(title, outcomes) {
  for (const { job, output } of outcomes) {
    const cause = /\d+ failing[^]{0,1500}/.exec(output)?.[0] ?? output.slice(-1500);
    console.log(`== ${title}: ${job.name}\n${cause}`);
  }
}

const usual = readdirSync('test', { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && !NOT_BY_DEFAULT.includes(entry.name))
  .map(({ name }) => name);
const suites = given.includes('all') ? ['interop', 'variants', ...usual] : given;
const jobs = (suites.length > 0 ? suites : usual).flatMap(jobsOf);

const quiet = NEEDS_QUIET.flatMap((name) => jobs.filter((job) => job.name === name));
const first = [...quiet, ...jobs.filter((job) => SIMULATED.includes(job))];
const rest = jobs.filter((job) => !first.includes(job));
const failed = [...(await runAll(first, 2)), ...(await runAll(rest, LANES))];
const broken = failed.filter(({ job }) => SIMULATED.includes(job));
const doubtful = failed.filter((outcome) => !broken.includes(outcome));
const triesAgain = jobs.length > 1 && doubtful.length <= MAX_SECOND_TRIES;
broken.push(
  ...(triesAgain
    ? await runAll(
        doubtful.map(({ job }) => job),
        1,
      )
    : doubtful),
);

summarize(
  'Passed only alone',
  doubtful.filter(({ job }) => !broken.some((other) => other.job === job)),
);
summarize('FAILED', broken);
console.log(`${jobs.length - broken.length} of ${jobs.length} test files passed`);
process.exitCode = broken.length > 0 ? 1 : 0;
