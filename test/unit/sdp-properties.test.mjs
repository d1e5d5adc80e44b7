// @no-sockets
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { MAX_SDP_LENGTH } from '../../dist/sdp/lines.js';
import { parseSdp } from '../../dist/sdp/parse.js';
import { writeSdp } from '../../dist/sdp/write.js';
import { awkwardText, holds } from './property.mjs';
import { description } from './sdp-arbitraries.mjs';

const HEAD = 'v=0\r\no=- 1 1 IN IP4 0.0.0.0\r\n';
const VIDEO = `${HEAD}m=video 9 RTP/SAVPF ${Array.from({ length: 128 }, (_, n) => n).join(' ')}\r\n`;

describe('the SDP parser and writer', () => {
  it('read back what was written', () => {
    holds(description, (written) => assert.deepEqual(parseSdp(writeSdp(written)), written));
  });

  it('read the same whatever the line ends, indentation and blank lines', () => {
    const lineEnd = fc.constantFrom('\n', '\r', '\r\r\n', ' \r\n', '\n\n', '\n\t  ');
    holds(description, lineEnd, fc.constantFrom('', '\ufeff'), (written, end, mark) => {
      const sdp = mark + writeSdp(written).trimEnd().replaceAll('\r\n', end);
      assert.deepEqual(parseSdp(sdp), written);
    });
  });

  it('skip attributes that they do not know', () => {
    holds(description, fc.nat(), fc.stringMatching(/^[ -~]*$/), (written, place, value) => {
      const lines = writeSdp(written).split('\r\n');
      lines.splice(1 + (place % lines.length), 0, `a=x-new:${value}`);
      assert.deepEqual(parseSdp(lines.join('\r\n')), written);
    });
  });

  it('meet damaged text with a syntax error or a description, and nothing else', () => {
    holds(description, fc.nat(), fc.nat(40), awkwardText, (written, place, length, junk) => {
      const sdp = writeSdp(written);
      const at = place % sdp.length;
      try {
        assert.ok(parseSdp(sdp.slice(0, at) + junk + sdp.slice(at + length)).sections);
      } catch (error) {
        assert.equal(error.errorDetail, 'sdp-syntax-error', error);
      }
    });
  });

  it('keep any stream id, track id and candidate within its own line', () => {
    holds(description, awkwardText, (written, text) => {
      const writeWith = (value) => {
        const members = { msid: { streamIds: [value], trackId: value }, candidates: [value] };
        const sections = written.sections.map((section) => ({ ...section, ...members }));
        return writeSdp({ ...written, sections }).split(/\r\n|\r|\n/);
      };
      const lines = writeWith(text);
      assert.equal(lines.length, writeWith('plain').length);
      for (const line of lines.filter((each) => each.startsWith('a=msid:'))) {
        assert.match(line, /^a=msid:[!-~]+ [!-~]+$/);
      }
    });
  });
});

describe('the time to parse SDP', () => {
  const hex = Array(32).fill('AB').join(':');
  const shapes = {
    sections: [HEAD, (n) => `m=audio 9 RTP/SAVPF 0\r\na=mid:${n}\r\na=x:${'y'.repeat(99)}\r\n`],
    candidates: [VIDEO, (n) => `a=candidate:${n} 1 udp 1 10.0.0.1 9 typ host\r\n`],
    sources: [VIDEO, (n) => `a=ssrc:${n} msid:s${n} t\r\na=ssrc-group:FID ${n} ${n + 1}\r\n`],
    feedback: [VIDEO, (n) => `a=rtcp-fb:* x${n}\r\na=fmtp:0 p${n}\r\n`],
    groups: [HEAD, (n) => `a=group:BUNDLE ${n} ${n + 1}\r\n`],
    fingerprints: [HEAD, () => `a=fingerprint:sha-256 ${hex}\r\n`],
    'blanks within one line': [`${VIDEO}a=rtcp-fb:0 x`, () => ' '.repeat(999), 'y'],
  };

  function build([head, piece, tail = ''], length) {
    let sdp = head;
    for (let n = 0; sdp.length + piece(n).length + tail.length <= length; n++) sdp += piece(n);
    return sdp + tail;
  }

  function cpuToParse(sdp, times) {
    const before = process.cpuUsage();
    for (let round = 0; round < times; round++) parseSdp(sdp);
    const { user, system } = process.cpuUsage(before);
    return user + system;
  }

  for (const [name, shape] of Object.entries(shapes)) {
    it(`is linear in ${name}, up to the size limit`, () => {
      // The same amount of text either way. A quadratic parser would take 64 times as long.
      const inPieces = cpuToParse(build(shape, MAX_SDP_LENGTH / 64), 64);
      const whole = cpuToParse(build(shape, MAX_SDP_LENGTH), 1);
      assert.ok(whole < inPieces * 12, `${whole} µs whole, and ${inPieces} µs in pieces`);
    });
  }

  it('is not spent on a description past the limit', () => {
    assert.throws(() => parseSdp(HEAD.padEnd(MAX_SDP_LENGTH + 1)), {
      name: 'OperationError',
      message: /at most 4194304 characters/,
    });
  });
});
