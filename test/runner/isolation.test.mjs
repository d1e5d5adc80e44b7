import assert from 'node:assert/strict';
import { fixture, run } from './run.mjs';

/** An empty network stands in for the machine's own, so nothing is sent if the guard fails. */
const outside = (...command) => run(['unshare', '--net', ...command]);
const mocha = (...args) => outside('node_modules/.bin/mocha', ...args);

function assertRefused({ status, output }, reason) {
  assert.equal(status, 2);
  assert.ok(output.includes(`${reason}: put scripts/isolated in front`), output);
}

describe('outside the private network', () => {
  it('a file marked @no-sockets runs', async () => {
    const { status, output } = await mocha(fixture('passes'));
    assert.equal(status, 0, output);
  });

  it('an unmarked file is refused before any test runs', async () => {
    const result = await mocha(fixture('passes'), fixture('unmarked'));
    assertRefused(result, `${fixture('unmarked')} is not marked @no-sockets`);
    assert.doesNotMatch(result.output, /It ran|passes/);
  });

  for (const method of ['listen', 'connect', 'bind', 'setLocalDescription']) {
    it(`a marked file is stopped at ${method}()`, async () => {
      const result = await mocha(fixture('falsely-marked'), '--grep', method);
      assertRefused(result, `${method}() opens a socket`);
    });
  }

  it('a program that requires isolation is refused', async () => {
    const result = await outside(process.execPath, 'scripts/require-isolation.mjs');
    assertRefused(result, 'This sends WebRTC traffic');
  });
});
