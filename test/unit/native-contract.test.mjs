// @no-sockets
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { KNOWN_CODECS } from '../../dist/codecs/table.js';
import { loadBinding } from '../../dist/native/load.js';

const { ENUMS, ...limits } = createRequire(import.meta.url)('../../dist/native/contract.js');

describe('what C and TypeScript both know', () => {
  const compiled = loadBinding().contract();

  it('has the same limits', () => assert.deepEqual(limits, compiled.limits));

  it('has the same enumerations', () => assert.deepEqual(ENUMS, compiled.enums));

  it('has the same codecs', () => {
    const ours = KNOWN_CODECS.map(({ mimeType, kind, offers, nalUnits = false }) => {
      const [clockRate, ...others] = new Set(offers.map((offer) => offer.clockRate));
      // The core says 0 for one that has several.
      return [mimeType, { kind, clockRate: others.length > 0 ? 0 : clockRate, nalUnits }];
    });
    assert.deepEqual(Object.fromEntries(ours), compiled.codecs);
  });

  it('agrees on which codecs a VideoSource can encode', () => {
    for (const { mimeType, encodable = false } of KNOWN_CODECS) {
      assert.equal(loadBinding().findCodecProblem(mimeType) === undefined, encodable, mimeType);
    }
  });
});
