// Turns the names on the command line into jobs. A name is a test file, a folder of test/, or:
//
//   quick      the files of QUICK: under a minute on two cores, and no browser
//   offline    every file marked @no-sockets
//   variants   whole calls again, without epoll, without UDP offloads and on several I/O threads
//   soak       a minute of viewers who come and go
//   all        the default folders, interop, variants and soak
//
// The default is every folder that needs no other peer than Chromium.
import { existsSync, readdirSync } from 'node:fs';
import { marksOf } from './marks.mjs';

/** @typedef {import('./job.mjs').Job} Job */

const NOT_BY_DEFAULT = ['interop', 'release', 'stress', 'support'];

/** The C tests, the longer first. @type {Job[]} */
export const SIMULATED = [
  { name: 'test/native/bed', command: ['scripts/bed.sh'] },
  { name: 'test/native', command: ['scripts/sanitize.sh', 'tests'] },
  { name: 'test/native/sockets', command: ['scripts/sanitize.sh', 'sockets'] },
];

/** The slowest come first, so that the lanes end together. */
const QUICK = [
  ...['api/channels', 'api/renegotiation', 'api/stats', 'api/forwarding', 'api/network'],
  ...['audio/source', 'video/source', 'video/lifetime', 'limits/media', 'limits/signalling'],
  ...['api/simulcast', 'api/encoded-source', 'api/first-section', 'api/channel-limits'],
  ...['api/bandwidth', 'api/codecs', 'api/readers', 'api/ice-servers', 'api/mdns'],
  ...['audio/nonstandard', 'video/nonstandard', 'cameras/source', 'cli/command-line'],
  ...['files/containers', 'files/wav', 'kvs/messages', 'kvs/options'],
  ...['whip/clients', 'whip/handlers', 'whip/parsers', 'limits/documented'],
];

const WHOLE_CALLS = ['memory/readers', 'memory/channels', 'lifetime/exit'];
const SOCKETS = ['api/network', 'browser/data-channels', 'browser/pass-through'];
const SHARED_TRACKS = ['api/forwarding', 'api/encoded-source', 'api/bandwidth', 'memory/unread'];
const VARIANTS = [
  { env: { WEIR_RTC_IO: 'poll' }, tests: [...WHOLE_CALLS, ...SOCKETS] },
  { env: { WEIR_RTC_OFFLOAD: '0' }, tests: [...WHOLE_CALLS, ...SOCKETS] },
  { env: { WEIR_RTC_IO_THREADS: '3' }, tests: [...WHOLE_CALLS, ...SHARED_TRACKS] },
];

/** @param {string} test */
const pathOf = (test) => `test/${test}.test.mjs`;

/** @param {string} folder */
function filesIn(folder) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.test.mjs'))
    .map((name) => `${folder}/${name}`);
}

function defaultSuites() {
  return readdirSync('test', { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !NOT_BY_DEFAULT.includes(entry.name))
    .map(({ name }) => name);
}

/** @param {string} suite */
function filesOf(suite) {
  if (suite === 'quick') return [...filesIn('test/unit'), ...QUICK.map(pathOf)];
  if (suite === 'offline') return filesIn('test').filter((file) => marksOf(file).noSockets);
  if (suite === 'soak') return [pathOf('stress/soak')];
  if (suite.endsWith('.mjs') && existsSync(suite)) return [suite];
  if (existsSync(`test/${suite}`)) return filesIn(`test/${suite}`);
  console.error(`There is no suite or test file named '${suite}'`);
  process.exit(2);
}

/**
 * A job for each file. With mocha's options they share one, since a filter may match nothing in a
 * file, which mocha counts as a failure.
 * @param {string[]} files @param {string[]} options @param {object} [env] @returns {Job[]}
 */
function mochaJobs(files, options, env = {}) {
  const settings = Object.entries(env).map((entry) => entry.join('='));
  return (options.length > 0 ? [files] : files.map((file) => [file])).map((group) => {
    const marks = group.map(marksOf);
    const network = marks.every(({ noSockets }) => noSockets) ? [] : ['scripts/isolated'];
    return {
      name: [...settings, ...group].join(' '),
      command: [...network, 'node_modules/.bin/mocha', ...options, ...group],
      env,
      realTime: marks.every(({ realTime }) => realTime),
    };
  });
}

/** @param {string[]} suites @param {string[]} mochaOptions @returns {Job[]} */
export function jobsOf(suites, mochaOptions) {
  if (suites.length === 0) return jobsOf(defaultSuites(), mochaOptions);
  if (suites.includes('all')) {
    return jobsOf(['interop', 'soak', 'variants', ...defaultSuites()], mochaOptions);
  }
  return suites.flatMap((suite) => {
    if (suite === 'native') return SIMULATED;
    if (suite !== 'variants') return mochaJobs(filesOf(suite), mochaOptions);
    return VARIANTS.flatMap(({ env, tests }) => mochaJobs(tests.map(pathOf), mochaOptions, env));
  });
}
