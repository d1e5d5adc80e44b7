import assert from 'node:assert/strict';
import { NOTHING } from '../support/resources.mjs';
import { resultOfProgram } from '../support/run-program.mjs';

describe('running out of descriptors', () => {
  it('fails each operation with its cause, while a call carries on', async () => {
    const program = new URL('programs/no-descriptors.mjs', import.meta.url);
    const { told, usage } = await resultOfProgram(program);
    assert.equal(Object.keys(told).length, 6);
    for (const [operation, message] of Object.entries(told)) {
      assert.match(`${operation}: ${message}`, /too many open files/i);
    }
    assert.match(told['binding a port'], /^bind-failed/);
    assert.deepEqual(usage, NOTHING);
  });
});
