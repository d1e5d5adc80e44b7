// Finishes what tsc has put into dist/. Node takes longer to find and open many small modules than
// to run them, so esbuild puts the root into one file. The three ways into the root become lists of
// names from that file, and the sub-paths stay as tsc made them. tsc's modules of the root stay
// too, for unit tests, and package.json leaves them out of the package.
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const ENTRIES = ['index', 'api', 'internal'];
/** As deep in the package as lib/native/load.ts, which finds the addon from its `__dirname`. */
const BUNDLE = 'bundle/root.js';

/** @satisfies {import('esbuild').BuildOptions} */
const OPTIONS = {
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  banner: { js: '"use strict";' },
  write: false,
};

/** @param {import('esbuild').OutputFile[]} files */
function writeChanged(files) {
  for (const { path, text } of files) {
    // Tests may be running from what is there.
    if (existsSync(path) && readFileSync(path, 'utf8') === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}

async function writeBundle() {
  const contents = ENTRIES.map((entry) => `export * from './${entry}';`).join('\n');
  const { outputFiles } = await build({
    ...OPTIONS,
    stdin: { contents, resolveDir: 'lib' },
    outfile: join('dist', BUNDLE),
    bundle: true,
    packages: 'external',
    sourcemap: true,
  });
  writeChanged(outputFiles);
}

/** @param {string} entry */
async function writeEntry(entry) {
  const { metafile } = await build({
    ...OPTIONS,
    entryPoints: [`lib/${entry}.ts`],
    format: 'esm',
    bundle: true,
    packages: 'external',
    metafile: true,
  });
  const names = Object.values(metafile.outputs).flatMap(({ exports }) => exports);
  const { outputFiles } = await build({
    ...OPTIONS,
    stdin: { contents: `export { ${names.join()} } from './${BUNDLE}';` },
    outfile: `dist/${entry}.js`,
  });
  writeChanged(outputFiles);
  rmSync(`dist/${entry}.js.map`, { force: true });
}

/** tsc leaves behind what it made of a source that is gone. */
function removeOrphans() {
  for (const path of readdirSync('dist', { recursive: true, encoding: 'utf8' })) {
    const [, stem] = /^(.+)\.(js|js\.map|d\.ts)$/.exec(path) ?? [];
    const isOrphan = stem && !path.startsWith(BUNDLE) && !existsSync(`lib/${stem}.ts`);
    if (isOrphan) rmSync(join('dist', path));
  }
}

removeOrphans();
await Promise.all([writeBundle(), ...ENTRIES.map(writeEntry)]);
chmodSync('dist/cli/main.js', 0o755);
