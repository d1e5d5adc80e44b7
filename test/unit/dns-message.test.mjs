// @no-sockets
import assert from 'node:assert/strict';
import { isIP } from 'node:net';
import fc from 'fast-check';
import { decodeAddresses, encodeQueries } from '../../dist/connection/ice/dns-message.js';
import { holds } from './property.mjs';

const bytes = (...hex) => Buffer.from(hex.join('').replaceAll(' ', ''), 'hex');
const NAME = '02 4162 05 6c6f63616c 00';
const RESPONSE = bytes(
  `0000 8400 0001 0002 0000 0001 ${NAME} 0001 0001`,
  'c00c 0001 8001 00000078 0004 0a000007',
  'c00c 0010 8001 00000078 0002 0178',
  'c00c 001c 8001 00000078 0010 fd000000000000000000000000000007',
);

describe('a DNS message', () => {
  it('asks for both kinds of address, and is not taken for an answer', () => {
    const queries = encodeQueries('Ab.local');
    const query = (type) => bytes(`0000 0000 0001 0000 0000 0000 ${NAME} ${type} 0001`);
    assert.deepEqual(queries, [query('0001'), query('001c')]);
    assert.deepEqual(queries.flatMap(decodeAddresses), []);
  });

  it('gives its addresses, through compressed names and past other records', () => {
    assert.deepEqual(decodeAddresses(RESPONSE), [
      { name: 'ab.local', address: '10.0.0.7' },
      { name: 'ab.local', address: 'fd00:0000:0000:0000:0000:0000:0000:0007' },
    ]);
  });

  it('gives none for a name that points at itself, or a record that is withdrawn', () => {
    const header = '0000 8400 0000 0001 0000 0000';
    assert.deepEqual(decodeAddresses(bytes(header, 'c00c 0001 0001 00000078 0004 0a000007')), []);
    assert.deepEqual(decodeAddresses(bytes(header, NAME, '0001 0001 00000000 0004 0a000007')), []);
  });

  it('gives nothing but IP addresses, however it is damaged', () => {
    const place = fc.nat(RESPONSE.length - 1);
    holds(fc.array(fc.tuple(place, fc.nat(255))), place, (edits, cut) => {
      const damaged = Buffer.from(RESPONSE);
      for (const [at, value] of edits) damaged[at] = value;
      const found = [damaged, damaged.subarray(0, cut)].flatMap(decodeAddresses);
      assert.ok(found.every(({ address }) => isIP(address)));
    });
  });
});
