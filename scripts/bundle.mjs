// Makes dist/ from tsc's output in .build/tsc/. Node takes longer to find and open many small
// modules than to run them, so all that the root needs go into two files: bundle.js has those that
// run on loading, and bundle-rest.js is read when one of the others is first used. Each leaves a stub
// in its place, through which the sub-paths and the tests share the one copy.
//
// Each module stays a function of its own. A bundler that merges scopes would rename classes.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { compileFunction } from 'node:vm';
import { transformSync } from 'esbuild';
import { withSteadyShapes } from './steady-shapes.mjs';

const COMPILED = '.build/tsc';
const OUTPUT = 'dist';
const BUNDLE = 'bundle.js';
const REST = 'bundle-rest.js';

const RUNTIME = `
const loaded = new Map();

function loadModule(name) {
  if (!loaded.has(name)) {
    loaded.set(name, {});
    try {
      if (!modules[name]) Object.assign(modules, require("./${REST}"));
      modules[name](loaded.get(name), loadModule);
    } catch (error) {
      loaded.delete(name);
      throw error;
    }
  }
  return loaded.get(name);
}

module.exports = loadModule;
`;

/** @param {string} folder */
function filesIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)));
}

/** @type {Map<string, string>} What dist/ is to hold. */
const files = new Map();
// By way of lib/, since tsc leaves behind what it made of a file that is gone.
for (const source of filesIn('lib').filter((name) => /(?<!\.d)\.ts$/.test(name))) {
  const [code, types] = [source.replace(/ts$/, 'js'), source.replace(/ts$/, 'd.ts')];
  files.set(code, withSteadyShapes(readFileSync(join(COMPILED, code), 'utf8')));
  files.set(types, readFileSync(join(COMPILED, types), 'utf8'));
}

/**
 * @param {string} from
 * @param {string} request
 */
function resolve(from, request) {
  const path = join(dirname(from), request);
  const name = [path, `${path}.js`, `${path}/index.js`].find((each) => files.has(each));
  if (!name) throw new Error(`${from} requires ${request}, which is not in lib/`);
  return name;
}

/**
 * Runs each named import on first use. Node's tls, crypto and dns take milliseconds each to compile,
 * and many programs never need some of ours. The addon is not put off, so that it fails early.
 * @param {string} code
 */
function deferImports(code) {
  const imports = /^const (\w+_\d+) = (loadModule\(".+"\)|require\("node:.+"\));$/gm;
  for (const [statement, variable = '', load = ''] of code.matchAll(imports)) {
    if (load.includes('native/addon.js')) continue;
    code = code
      .replace(statement, `let ${variable};`)
      .replace(new RegExp(`\\b${variable}(?=\\.)`, 'g'), `(${variable} ??= ${load})`);
  }
  return code;
}

/** @type {Map<string, string>} */
const bundled = new Map();

/** @param {string} name */
function addToBundle(name) {
  if (bundled.has(name)) return;
  bundled.set(name, '');
  // Only drops the comments, in which the patterns below must not match.
  const { code } = transformSync(files.get(name) ?? '');
  const rewritten = code
    .replace(/\brequire\("(\.[^"]*)"\)/g, (_, /** @type {string} */ request) => {
      const needed = resolve(name, request);
      addToBundle(needed);
      return `loadModule("${needed}")`;
    })
    .replace(/\b__dirname\b/g, `(__dirname + "/${dirname(name)}")`);
  bundled.set(name, name === 'index.js' ? rewritten : deferImports(rewritten));
}

/**
 * @param {string} name
 * @returns {string[]}
 */
function exportsOf(name) {
  const pattern = /\bexports\.(\w+) =|\(exports, "(\w+)"|__exportStar\(loadModule\("(.+?)"/g;
  return [...(bundled.get(name) ?? '').matchAll(pattern)].flatMap(
    ([, assigned, defined, all]) => assigned ?? defined ?? exportsOf(all ?? ''),
  );
}

/** @param {string} name */
function stubOf(name) {
  const assignments = [...new Set(exportsOf(name))].map((each) => `exports.${each} = `).join('');
  return `"use strict";
const loadModule = require("./${relative(dirname(name), BUNDLE)}");
module.exports = loadModule("${name}");
// For \`import\`, which reads the names from the text.
0 && (${assignments}0);
`;
}

/** @param {string[]} names */
function tableOf(names) {
  const members = names.map((name) => `"${name}"(exports, loadModule) {\n${bundled.get(name)}},`);
  return `{\n${members.join('\n\n')}\n}`;
}

/** @param {string[]} names */
const bundleOf = (names) => `"use strict";\nconst modules = ${tableOf(names)};\n${RUNTIME}`;

/** Finds out by loading them, with a stand-in for the addon, which may not be built yet. */
function modulesThatRunOnLoading() {
  const require = createRequire(import.meta.url);
  /** @type {(name: string) => unknown} */
  const standIn = (name) => (name === 'node-gyp-build' ? () => ({ listen() {} }) : require(name));
  const trial = /** @type {(...args: unknown[]) => string[]} */ (
    compileFunction(
      `${bundleOf([...bundled.keys()])} loadModule("index.js"); return [...loaded.keys()];`,
      ['require', 'module', '__dirname'],
    )
  );
  return trial(standIn, {}, '');
}

addToBundle('index.js');
const first = modulesThatRunOnLoading();
const rest = [...bundled.keys()].filter((name) => !first.includes(name));
files.set(BUNDLE, bundleOf(first));
files.set(REST, `"use strict";\nmodule.exports = ${tableOf(rest)};\n`);
for (const name of bundled.keys()) files.set(name, stubOf(name));

// This takes tsc's record too, so that a plain `tsc` replaces every stub, and not only some.
mkdirSync(OUTPUT, { recursive: true });
for (const name of filesIn(OUTPUT)) if (!files.has(name)) rmSync(join(OUTPUT, name));

for (const [name, content] of files) {
  const path = join(OUTPUT, name);
  // Tests may be running from what is there.
  if (existsSync(path) && readFileSync(path, 'utf8') === content) continue;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content, { mode: content.startsWith('#!') ? 0o755 : 0o644 });
}
