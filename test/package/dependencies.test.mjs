import assert from 'node:assert/strict';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import { machine, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { hashOf, sha256, unpack } from '../../scripts/deps/archive.mjs';
import { readBuilt } from '../../scripts/deps/built.mjs';
import { readManifest, upstreamUrl } from '../../scripts/deps/manifest.mjs';
import { newestPin, obtain } from '../../scripts/deps/obtain.mjs';
import { CHECKOUT, run } from './project.mjs';

describe("finding a C library's source", () => {
  let scratch, cache, server, served, requests, pinned, library;

  async function archiveOf(files) {
    const folder = mkdtempSync(join(scratch, 'archive'));
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    await run('tar', ['-czf', `${folder}.tgz`, ...readdirSync(folder)], { cwd: folder });
    return `${folder}.tgz`;
  }

  const offer = (version, archive) => ({
    version,
    download: () => (archive ? Promise.resolve(archive) : Promise.reject(new Error('404'))),
  });
  const debianWith = (offers) => () => Promise.resolve(offers);
  const obtainWith = (offers, release = false) =>
    obtain(library, { cache, scratch, release, debian: debianWith(offers) });

  beforeEach(async () => {
    scratch = mkdtempSync(join(tmpdir(), 'weir deps '));
    cache = join(scratch, 'cache');
    served = pinned = await archiveOf({ 'demo-1.2.9/demo.c': 'pinned' });
    requests = [];
    server = createServer(({ url }, response) => {
      requests.push(url);
      // As GitHub does.
      if (url !== '/asset') response.writeHead(302, { location: '/asset' }).end();
      else if (served) response.end(readFileSync(served));
      else response.writeHead(404).end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const upstream = `http://127.0.0.1:${server.address().port}/demo-{version}.tar.gz`;
    library = { name: 'demo', version: '1.2.9', sha256: sha256(readFileSync(pinned)), upstream };
  });

  afterEach(() => {
    server.close().closeAllConnections();
    rmSync(scratch, { recursive: true });
  });

  it('downloads from upstream without apt, and the next time takes the cache', async () => {
    const { archive, version } = await obtainWith([]);
    assert.equal(version, '1.2.9');
    const source = await unpack(library, archive, scratch);
    assert.equal(readFileSync(join(source, 'demo.c'), 'utf8'), 'pinned');
    const debian = () => assert.fail('asked Debian');
    assert.deepEqual(await obtain(library, { cache, scratch, debian }), { archive, version });
    assert.deepEqual(requests, ['/demo-1.2.9.tar.gz', '/asset']);
  });

  it('prefers the pinned version at Debian to a newer one, and to upstream', async () => {
    const newer = await archiveOf({ 'demo.c': 'newer' });
    const { version } = await obtainWith([offer('1.2.10', newer), offer('1.2.9', pinned)]);
    assert.equal(version, '1.2.9');
    assert.deepEqual(requests, []);
  });

  it('goes upstream for a file that Debian lists and does not serve', async () => {
    assert.equal((await obtainWith([offer('1.2.9')])).version, '1.2.9');
    assert.equal(requests.length, 2);
  });

  it('refuses a wrong hash from anywhere, gives both hashes, and caches nothing', async () => {
    served = await archiveOf({ 'demo-1.2.9/demo.c': 'changed' });
    const message = new RegExp(
      `demo 1.2.9 from .* has the wrong hash.*\n.*${library.sha256}\n.*${sha256(readFileSync(served))}`,
    );
    await assert.rejects(obtainWith([]), { message });
    await assert.rejects(obtainWith([offer('1.2.9', served)]), { message });
    assert.ok(!existsSync(cache));
    mkdirSync(cache);
    writeFileSync(join(cache, 'demo-1.2.9.tar'), readFileSync(served));
    await assert.rejects(obtainWith([offer('1.2.9', pinned)]), { message });
  });

  describe('when the pin has left Debian', () => {
    let offers;
    beforeEach(async () => {
      const other = await archiveOf({ 'demo.c': 'other' });
      offers = ['1.3.0', '1.2.10', '1.2.8'].map((version) => offer(version, other));
    });

    it('takes a newer patch release for development, and does not cache it', async () => {
      assert.equal((await obtainWith(offers)).version, '1.2.10');
      assert.ok(!existsSync(cache));
    });

    it('takes neither an older one nor a new minor release', async () => {
      assert.equal((await obtainWith([offers[0], offers[2]])).version, '1.2.9');
    });

    it('takes only the pin for a release, or says what to do', async () => {
      served = undefined;
      await assert.rejects(obtainWith(offers, true), /HTTP 404[^]*npm run deps:update demo/);
      served = pinned;
      assert.equal((await obtainWith(offers, true)).version, '1.2.9');
    });

    it('updates the pin to the newest that is served, and never backwards', async () => {
      const update = (offered) => newestPin(library, debianWith(offered), scratch);
      assert.deepEqual(await update([offer('1.4.0'), ...offers]), {
        version: '1.3.0',
        sha256: sha256(readFileSync(await offers[0].download())),
      });
      assert.deepEqual(await update([offers[2]]), { version: '1.2.9', sha256: library.sha256 });
      await assert.rejects(update([{ ...offers[0], repacked: true }]), /needs "hashedPaths"/);
    });
  });

  it('knows a snapshot by its files, however it is packed, and builds no others', async () => {
    library.hashedPaths = ['src'];
    library.sha256 = await hashOf(library, await archiveOf({ 'top/src/a.c': 'a' }), scratch);
    served = await archiveOf({ 'src/a.c': 'a', 'src/b.c': 'added', Makefile: '' });
    await assert.rejects(obtainWith([]), /wrong hash/);
    served = await archiveOf({ 'src/a.c': 'a', Makefile: '' });
    const { archive } = await obtainWith([]);
    assert.deepEqual(readdirSync(await unpack(library, archive, scratch)), ['src']);
  });

  it('stops the build at a wrong hash, before anything is compiled', async () => {
    const [{ name, version }] = readManifest();
    mkdirSync(cache);
    writeFileSync(join(cache, `${name}-${version}.tar`), 'damaged');
    const build = [join(CHECKOUT, 'scripts/deps/build.mjs'), '--machine', 'unbuilt'];
    const env = { ...process.env, WEIR_DEPS_CACHE: cache };
    await assert.rejects(run(process.execPath, build, { env }), {
      code: 1,
      message: new RegExp(`${name} ${version} from .* has the wrong hash`),
    });
    assert.ok(!existsSync(join(CHECKOUT, '.deps/unbuilt')));
  });
});

describe('the manifest', () => {
  it('gives each library a hash, a licence and an HTTPS address of its version', () => {
    for (const library of readManifest()) {
      assert.match(library.sha256, /^[0-9a-f]{64}$/);
      assert.ok(library.licence && library.licenceFiles.length > 0);
      assert.match(upstreamUrl(library), /^https:[^{}]+$/);
      assert.notEqual(upstreamUrl({ ...library, version: '9.9.99' }), upstreamUrl(library));
    }
  });

  it('names the OpenSSL that is in the addon, which is the long-term 3.5', () => {
    const { version } = readBuilt(join(CHECKOUT, '.deps', machine()), 'openssl');
    assert.match(version, /^3\.5\./);
    assert.ok(readFileSync(join(CHECKOUT, 'build/Release/weir.node')).includes(version));
  });
});
