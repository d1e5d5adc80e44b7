// Prints the versions and licences of everything that is linked into the binaries.
// Usage: node scripts/notices.mjs DEPS-FOLDER COMPILER
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const [deps = '', compiler = ''] = process.argv.slice(2);

/** @param {string[]} path */
const read = (...path) => readFileSync(join(...path), 'utf8').trim();

/** What scripts/deps.sh has recorded. Each licence is Debian's account of the whole source. */
function libraries() {
  if (!existsSync(join(deps, 'versions'))) {
    return [{ title: "The system's libraries", licence: 'See the packages that hold them.' }];
  }
  return read(deps, 'versions')
    .split('\n')
    .sort()
    .map((title) => {
      const [name = ''] = title.split(' ');
      const licence = read(deps, 'licenses', name);
      // Debian only points to this one, which asks to be handed on in full.
      const apache = '/usr/share/common-licenses/Apache-2.0';
      return {
        title,
        licence: licence.includes(apache) ? `${licence}\n\n${read(apache)}` : licence,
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
console.log('\nlibsrtp2 and opus are changed by scripts/deps.sh in the source of weir-rtc.');
for (const { title, licence } of parts) console.log(`\n${rule}\n${title}\n${rule}\n\n${licence}`);
