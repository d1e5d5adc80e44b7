// Builds the C libraries of native/dependencies.json into .deps/. One whose pin and recipe have not
// changed is left as it is.
// Usage: node scripts/deps/build.mjs [OPTION...] [NAME...]     all of them by default
//   --machine MACHINE --triplet TRIPLET   cross-compiles; see scripts/platform.sh
//   --sanitize address|thread             instruments them, with clang
//   --release                             accepts nothing but the pinned versions
// WEIR_DEPS_CACHE is the folder of archives, .deps/archives by default.
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { availableParallelism, machine as thisMachine, tmpdir } from 'node:os';
import { basename, join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { sha256, unpack } from './archive.mjs';
import { forgetBuilt, readBuilt, writeBuilt } from './built.mjs';
import { debianOffers } from './debian.mjs';
import { readManifest, ROOT } from './manifest.mjs';
import { obtain } from './obtain.mjs';
import { RECIPES } from './recipes.mjs';
import { run } from './run.mjs';

/** @import { Library } from './manifest.mjs' */
/** @import { Recipe, Toolchain } from './recipes.mjs' */

const { values, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    machine: { type: 'string', default: thisMachine() },
    triplet: { type: 'string' },
    sanitize: { type: 'string' },
    release: { type: 'boolean', default: false },
  },
});
const { machine, triplet, sanitize, release } = values;

const prefix = join(ROOT, '.deps', sanitize ? `${machine}-${sanitize}` : machine);
const cross = triplet ? `${triplet}-` : '';

/** @type {Toolchain} */
const toolchain = {
  machine,
  triplet,
  prefix,
  cc: sanitize ? 'clang' : `${cross}gcc`,
  cxx: sanitize ? 'clang++' : `${cross}g++`,
  flags: sanitize
    ? ['-fPIC', '-O1', '-gline-tables-only', '-fno-omit-frame-pointer', `-fsanitize=${sanitize}`]
    : [
        ...['-fPIC', '-O3', '-fstack-protector-strong', '-ffunction-sections', '-fdata-sections'],
        ...['-fno-semantic-interposition', '-fno-math-errno'],
      ],
};

const env = {
  ...process.env,
  CC: toolchain.cc,
  CXX: toolchain.cxx,
  AR: `${cross}ar`,
  RANLIB: `${cross}ranlib`,
  CROSS: cross,
  LDFLAGS: sanitize ? `-fsanitize=${sanitize}` : '',
  MAKEFLAGS: `-j${availableParallelism()}`,
};

/** @param {string} from a file, or a folder of headers @param {string} folder */
function install(from, folder) {
  const files = statSync(from).isDirectory()
    ? readdirSync(from).flatMap((name) => (name.endsWith('.h') ? join(from, name) : []))
    : [from];
  mkdirSync(folder, { recursive: true });
  for (const file of files) copyFileSync(file, join(folder, basename(file)));
}

/** @param {Library} library @param {string} inputs */
function keptVersion({ name, version }, inputs) {
  const built = readBuilt(prefix, name);
  const fits = built?.inputs === inputs && (!release || built.version === version);
  return fits ? built.version : undefined;
}

const scratch = mkdtempSync(join(tmpdir(), 'weir-deps-'));
const cache = resolve(process.env.WEIR_DEPS_CACHE ?? join(ROOT, '.deps/archives'));
const sources = { cache, scratch, release, debian: debianOffers(scratch) };

/** @typedef {{ library: Library, recipe: Recipe, inputs: string, archive: string, version: string }} Job */

/** Finds and checks every archive that is needed, so that a bad one stops us before any compiling. */
async function plan() {
  /** @type {Job[]} */
  const jobs = [];
  for (const library of readManifest()) {
    const { name } = library;
    if (names.length > 0 && !names.includes(name)) continue;
    const recipe = RECIPES[name]?.(toolchain);
    if (!recipe) throw new Error(`scripts/deps/recipes.mjs has no recipe for ${name}`);
    const inputs = sha256(JSON.stringify([library, recipe, toolchain.cc]).replaceAll(ROOT, ''));
    const isStale = jobs.some((job) => job.library.name === recipe.after);
    let version = isStale ? undefined : keptVersion(library, inputs);
    if (!version) {
      const found = await obtain(library, sources);
      jobs.push({ library, recipe, inputs, ...found });
      version = found.version;
    }
    if (version !== library.version) {
      console.warn(
        `${name} ${library.version} has left Debian, so this development build has ${version}. ` +
          `To pin that, run "npm run deps:update ${name}".`,
      );
    }
  }
  return jobs;
}

/** @param {Job} job */
async function build({ library, recipe, inputs, archive, version }) {
  console.log(`Building ${library.name} ${version} into ${relative(ROOT, prefix)}`);
  forgetBuilt(prefix, library.name);
  const cwd = await unpack(library, archive, scratch);
  for (const command of recipe.commands) await run(command, { cwd, env });
  for (const [from, to] of Object.entries(recipe.files)) install(join(cwd, from), join(prefix, to));
  const licences = library.licenceFiles.map((file) => readFileSync(join(cwd, file), 'utf8'));
  writeBuilt(prefix, library.name, { inputs, version, licenceText: licences.join('\n') });
}

/** In two lanes, since each library spends a while configuring on one core. @param {Job[]} jobs */
async function buildAll(jobs) {
  /** @param {Job} job */
  const isChained = ({ library, recipe }) =>
    recipe.after !== undefined || jobs.some((other) => other.recipe.after === library.name);
  const lanes = [jobs.filter(isChained), jobs.filter((job) => !isChained(job))];
  const outcomes = await Promise.allSettled(
    lanes.map(async (lane) => {
      for (const job of lane) await build(job);
    }),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

try {
  await buildAll(await plan());
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
