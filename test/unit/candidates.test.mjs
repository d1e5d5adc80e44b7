// @no-sockets
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { RemoteCandidates } from '../../dist/connection/ice/remote-candidates.js';
import { parseCandidate, writeCandidate } from '../../dist/sdp/candidate.js';
import { holds } from './property.mjs';
import { candidate } from './sdp-arbitraries.mjs';

describe('a candidate', () => {
  it('reads back as it was written, with or without a= and a line end', () => {
    holds(candidate, fc.constantFrom('', 'a='), fc.constantFrom('', '\r\n'), (fields, start, end) =>
      assert.deepEqual(parseCandidate(start + writeCandidate(fields) + end), fields),
    );
  });

  it('is malformed with a line break inside it', () => {
    holds(candidate, fc.nat(), fc.constantFrom('\r', '\n', '\r\n'), (fields, place, lineEnd) => {
      const text = `${writeCandidate(fields)} name value`;
      const at = 1 + (place % (text.length - 1));
      assert.equal(parseCandidate(text.slice(0, at) + lineEnd + text.slice(at)), undefined);
    });
  });

  it('may have capitals, and extensions that we do not know', () => {
    const fields = parseCandidate('Candidate:F 1 UDP 7 10.0.0.1 9 TYP Host generation 0 ufrag Ab');
    const { foundation, protocol, type, usernameFragment } = fields;
    assert.deepEqual([foundation, protocol, type, usernameFragment], ['F', 'udp', 'host', 'Ab']);
  });

  for (const text of [
    'candidate:1 1 udp 1 10.0.0.1 9',
    'candidate:1 1 udp 1 10.0.0.1 9 type host',
    'candidate:1 0 udp 1 10.0.0.1 9 typ host',
    'candidate:1 1 udp 4294967296 10.0.0.1 9 typ host',
    'candidate:1 1 udp 1 10.0.0.1 65536 typ host',
    'candidate:1 1 udp -1 10.0.0.1 9 typ host',
  ]) {
    it(`is malformed as "${text}"`, () => assert.equal(parseCandidate(text), undefined));
  }
});

describe('remote candidates', () => {
  it('reach ICE once each, and only if they could be paired', () => {
    const log = [];
    const sink = { add: ({ port }) => log.push(port), end: () => log.push('end') };
    const remote = new RemoteCandidates({}, [], sink);
    for (const fields of [
      '1 udp 1 10.0.0.1 1 typ host',
      '1 udp 1 10.0.0.1 1 typ host',
      '2 udp 1 10.0.0.1 2 typ host',
      '1 ssltcp 1 10.0.0.1 3 typ host',
      '1 udp 1 10.0.0.1 4 typ future',
      '1 udp 1 camera.example 5 typ host',
      '1 udp 1 fe80::1%eth0 6 typ host',
      '1 udp 1 fd00::1 7 typ srflx',
    ]) {
      remote.add(`candidate:1 ${fields}`);
    }
    remote.end();
    remote.end();
    assert.deepEqual(log, [1, 7, 'end']);
  });
});
