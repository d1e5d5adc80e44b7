import assert from 'node:assert/strict';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram } from '../support/programs.mjs';
import { CHECKOUT, MANIFEST, run } from './project.mjs';

describe("npm's scripts", () => {
  it('include no hook of another, which npm would run unasked', () => {
    const names = Object.keys(MANIFEST.scripts);
    const hooks = names.flatMap((name) => [`pre${name}`, `post${name}`]);
    assert.deepEqual(
      names.filter((name) => hooks.includes(name)),
      [],
    );
  });
});

describe('installing from source on a machine with no build tools', () => {
  let folder, log, failure;

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'weir-scripts-'));
    cpSync(join(CHECKOUT, 'scripts'), join(folder, 'scripts'), { recursive: true });
    const bin = join(folder, 'bin');
    mkdirSync(bin);
    for (const name of ['bash', 'awk', 'dirname', 'env', 'id', 'mkdir', 'uname', 'xargs']) {
      symlinkSync(findProgram(`WEIR_${name.toUpperCase()}`, [name]), join(bin, name));
    }
    log = join(folder, 'log');
    for (const name of ['sudo', 'apt-get']) {
      const script = `#!/bin/sh\necho "${name} $*" >>${log}\nexit 1`;
      writeFileSync(join(bin, name), script, { mode: 0o755 });
    }
    // The script adds the sbin folders to its PATH, and they hold none of the tools.
    const options = { cwd: folder, env: { PATH: bin } };
    failure = await run('/bin/sh', ['-c', MANIFEST.scripts.prepare], options).catch(
      (error) => error,
    );
  });
  after(() => rmSync(folder, { recursive: true }));

  it('names them, with the command that installs them', () => {
    assert.equal(failure.code, 1);
    assert.match(failure.message, /apt-get install .*g\+\+ make python3 perl xz-utils cmake/);
    assert.ok(!existsSync(join(folder, 'node_modules')));
  });

  it("runs no sudo, and apt only to download into the checkout's own folders", () => {
    const calls = readFileSync(log, 'utf8').trim().split('\n');
    assert.ok(calls.some((call) => call.endsWith('download -qq cmake')));
    for (const call of calls) {
      assert.match(
        call,
        /^apt-get -o Dir::State::Lists=\S+\.deps\/.* (update|install --simulate|download)/,
      );
    }
  });
});

describe('the lock file', () => {
  it('works with any registry', () => {
    assert.doesNotMatch(readFileSync(join(CHECKOUT, 'package-lock.json'), 'utf8'), /"resolved"/);
  });
});
