import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { machine, tmpdir } from 'node:os';
import { join } from 'node:path';
import { publint } from 'publint';
import { bytesIn, describeBinaries, MAX_PACKAGE_BYTES } from './binaries.mjs';
import { CHECKOUT, ENTRIES, MANIFEST, Project, readJson, run, THIS_NODE } from './project.mjs';

/** Packs what is built, with a prebuild for this machine alone, and leaves the checkout as it is. */
async function pack(folder) {
  for (const name of ['package.json', 'README.md', 'LICENSE', ...MANIFEST.files]) {
    if (name !== 'prebuilds' && !name.startsWith('!'))
      cpSync(join(CHECKOUT, name), join(folder, name), { recursive: true });
  }
  await run(join(CHECKOUT, 'scripts/link-prebuild.sh'), [machine(), folder]);
  const name = await run('npm', ['pack', '--ignore-scripts', '--silent'], { cwd: folder });
  return join(folder, name.trim());
}

describe('the packed tarball', function () {
  this.timeout(300_000);
  let scratch, tarball, project;

  before(async () => {
    scratch = mkdtempSync(join(tmpdir(), 'weir package '));
    tarball = await pack(join(scratch, 'stage'));
    project = new Project(join(scratch, 'project'));
    await project.install(tarball, '--ignore-scripts');
  });
  after(() => rmSync(scratch, { recursive: true }));

  it('makes a call with audio, video and data, installed with no scripts and no compiler', () =>
    project.assertCalls([process.execPath], THIS_NODE));

  it('has nothing for npm to run or to compile, and neither have its dependencies', () => {
    const { packages } = readJson(project.folder, 'package-lock.json');
    assert.ok('node_modules/weir-rtc' in packages);
    assert.deepEqual(
      Object.keys(packages).filter((path) => packages[path].hasInstallScript),
      [],
    );
    assert.ok(!readdirSync(project.installed).includes('binding.gyp'));
  });

  it('installs its command', async () => {
    assert.match(await project.run('node_modules/.bin/weir-rtc', '--help'), /^Usage: weir-rtc /);
  });

  it('leaves room for the binaries of the two ARM platforms, which are smaller', () => {
    const bytes = bytesIn(project.installed) + 1.4 * bytesIn(join(project.installed, 'prebuilds'));
    assert.ok(bytes < MAX_PACKAGE_BYTES, `${bytes} bytes`);
  });

  describeBinaries(process.arch, () => project.installed);

  describe('loading the root', () => {
    let loaded;
    before(async () => (loaded = await project.resultOf('load.mjs')));

    it('reads one bundle and the addon, and no dependency of a sub-path', () => {
      const others = loaded.files.filter((path) => !/^node-gyp-build\/|\.(node|json)$/.test(path));
      assert.deepEqual(others, ['weir-rtc/dist/index.js', 'weir-rtc/dist/bundle/root.js']);
    });

    it("starts no thread, and leaves Node's large modules for later", () => {
      assert.equal(loaded.newThreads, 0);
      assert.deepEqual(
        loaded.builtIns.filter((name) => /^(tls|crypto|dns|dgram)$/.test(name)),
        [],
      );
    });
  });

  describe('its entry points', () => {
    let report;
    before(async () => (report = await project.resultOf('exports.mjs', ...ENTRIES)));

    it('give import and require the same classes', () => {
      for (const entry of ENTRIES) assert.ok(report.entries[entry] > 0, entry);
      assert.deepEqual(report.different, []);
    });

    it('share one copy of each base class', () => {
      assert.ok(report.ancestors.includes('TypedEventTarget'));
      assert.deepEqual(report.ancestors, [...new Set(report.ancestors)]);
    });

    it('keep their names, in stack traces too', () => {
      assert.deepEqual(report.misnamed, []);
      assert.match(report.stack, /at new RTCPeerConnection \(.*root\.js:\d+/);
    });
  });

  it('has source maps, by which a stack trace names the TypeScript', async () => {
    const { stack } = await project.resultOf('--enable-source-maps', 'exports.mjs');
    assert.match(
      stack,
      /at new RTCPeerConnection \(.*lib\/connection\/rtc-peer-connection\.ts:\d+/,
    );
  });

  it('holds the root once', () => {
    const code = readdirSync(join(project.installed, 'dist'), { recursive: true }).filter((path) =>
      path.endsWith('.js'),
    );
    assert.deepEqual(code.filter((path) => !/^(cli|files|kvs|whip)\//.test(path)).sort(), [
      'api.js',
      'bundle/root.js',
      'index.js',
      'internal.js',
    ]);
  });

  it('passes publint', async () => {
    const { buffer } = new Uint8Array(readFileSync(tarball));
    const { messages } = await publint({ pack: { tarball: buffer }, level: 'warning' });
    assert.deepEqual(messages, []);
  });

  it('has types that resolve in every way that TypeScript knows', async () => {
    const attw = join(CHECKOUT, 'node_modules/.bin/attw');
    assert.match(await run(attw, ['--no-definitely-typed', tarball]), /No problems found/);
  });
});
