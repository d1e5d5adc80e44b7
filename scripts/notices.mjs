// Prints the versions and licences of everything that is linked into the binaries.
// Usage: node scripts/notices.mjs DEPS-FOLDER COMPILER
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBuilt } from './deps/built.mjs';
import { readManifest } from './deps/manifest.mjs';

const [deps = '', compiler = ''] = process.argv.slice(2);

/** @param {string[]} path */
const read = (...path) => readFileSync(join(...path), 'utf8').trim();

function libraries() {
  return readManifest().map(({ name, licence }) => {
    const built = readBuilt(deps, name);
    if (!built) throw new Error(`${name} has not been built into ${deps}`);
    return {
      title: `${name} ${built.version}`,
      licence: `SPDX: ${licence}\n\n${built.licenceText}`,
    };
  });
}

const gccVersion = execFileSync(compiler, ['-dumpfullversion'], { encoding: 'utf8' }).trim();
const addonApi = 'node_modules/node-addon-api';
const addonApiVersion = /"version": "(.+?)"/.exec(read(addonApi, 'package.json'))?.[1];
const parts = [
  ...libraries(),
  {
    title: `node-addon-api ${addonApiVersion}`,
    licence: read(addonApi, 'LICENSE.md'),
  },
  {
    title: `libstdc++ and libgcc ${gccVersion}`,
    licence:
      'GPL-3.0-or-later WITH GCC-exception-3.1. The GCC Runtime Library Exception lets a program\n' +
      'that is compiled by GCC be linked with them and passed on under terms of its own.',
  },
];

const rule = '='.repeat(80);
console.log("The binaries in this folder contain the following, besides weir-rtc's own code.\n");
for (const { title } of parts) console.log(`  ${title}`);
console.log('\nNone of them is changed. Of openh264, only the headers are used.');
for (const { title, licence } of parts) console.log(`\n${rule}\n${title}\n${rule}\n\n${licence}`);
