import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, run } from './project.mjs';

const GLIBC_FLOOR = 28;
const MAX_ADDON_BYTES = 6_000_000;
const PART_OF_GLIBC = /^(lib(c|m|dl|pthread)\.so|ld-linux)/;
const LINKED_IN = ['openssl', 'libsrtp2', 'opus', 'speexdsp', 'libvpx', 'libyuv'];

/** That of @roamhq/wrtc with one platform. */
export const MAX_PACKAGE_BYTES = 25 * 2 ** 20;

const capturesOf = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

export function bytesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => statSync(join(folder, name)))
    .reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
}

/** Adds the tests of one folder of prebuilds/. `installed` gives the path of the package. */
export function describeBinaries(arch, installed) {
  const pathOf = (ending) => {
    const folder = join(installed(), 'prebuilds', `linux-${arch}`);
    const [name, ...others] = readdirSync(folder).filter((each) => each.endsWith(ending));
    assert.deepEqual(others, []);
    return join(folder, name);
  };

  for (const [title, ending, entryPoints] of [
    ['addon', '.node', ['napi_register_module_v1', 'node_api_module_get_api_version_v1']],
    ['video binary', '.so', ['weir_video_library']],
  ]) {
    describe(`the ${title} for ${arch}`, () => {
      const readElf = (option) => run('readelf', ['--wide', option, pathOf(ending)]);

      it('exports only its entry points', async () => {
        const defined = /(?:GLOBAL|WEAK|UNIQUE) +\w+ +(?:\[.*\] +)?(?:\d+|ABS) (\S+)/g;
        assert.deepEqual(capturesOf(await readElf('--dyn-syms'), defined).sort(), entryPoints);
      });

      it('takes nothing from the process but N-API and the C library', async () => {
        const unversioned = capturesOf(await readElf('--dyn-syms'), /GLOBAL .* UND (\w+)$/gm);
        assert.deepEqual(
          unversioned.filter((name) => !/^(napi|node_api)_/.test(name)),
          [],
        );
        const needed = capturesOf(await readElf('--dynamic'), /NEEDED.*\[(.+)\]/g);
        assert.ok(needed.includes('libc.so.6'));
        assert.deepEqual(
          needed.filter((name) => !PART_OF_GLIBC.test(name)),
          [],
        );
      });

      it(`needs no glibc after 2.${GLIBC_FLOOR}, as docs/install.md says`, async () => {
        const versions = capturesOf(await readElf('--version-info'), /Name: (GLIBC\S+)/g);
        const isOld = (version) => Number(/^GLIBC_2\.(\d+)/.exec(version)?.[1]) <= GLIBC_FLOOR;
        assert.ok(versions.length > 0);
        assert.deepEqual(
          versions.filter((version) => !isOld(version)),
          [],
        );
        const page = readFileSync(join(CHECKOUT, 'docs/install.md'), 'utf8');
        assert.ok(page.includes(`glibc 2.${GLIBC_FLOOR} or later`));
      });

      it('is stripped, and has neither an executable stack nor writable code', async () => {
        assert.doesNotMatch(await readElf('--section-headers'), /\.symtab|\.debug_/);
        assert.match(await readElf('--program-headers'), /GNU_STACK.* RW /);
        assert.doesNotMatch(await readElf('--dynamic'), /TEXTREL/);
      });
    });
  }

  describe(`the prebuild for ${arch}`, () => {
    it('has an addon of at most 6 MB', () => {
      const { size } = statSync(pathOf('.node'));
      assert.ok(size <= MAX_ADDON_BYTES, `${size} bytes`);
    });

    it('states the version and licence of everything that is linked in', () => {
      const notices = readFileSync(pathOf('NOTICES.txt'), 'utf8');
      for (const name of [...LINKED_IN, 'node-addon-api', 'libgcc']) {
        assert.match(notices, new RegExp(`${name} \\d+\\.\\d+\\S*\\n=+\\n\\n\\S`));
      }
      assert.match(notices, /TERMS AND CONDITIONS FOR USE/);
      const [, version] = /^openssl ([\d.]+)/m.exec(notices);
      assert.ok(readFileSync(pathOf('.node')).includes(`${version}\0`), version);
    });
  });
}
