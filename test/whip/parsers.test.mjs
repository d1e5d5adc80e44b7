// @no-sockets
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseFragment } from '../../dist/whip/fragment.js';
import { parseIceLinks, writeIceLinks } from '../../dist/whip/ice-links.js';
import { awkwardText, holds } from '../unit/property.mjs';

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1 });

describe('Link headers', () => {
  it('are read in the forms that servers write', () => {
    const header = [
      '<stun:a.example>; rel=ice-server, <https://a.example/x,y>; rel="next"',
      '<turn:b.example?transport=tcp> ; REL = "ice-server"; username=u; credential="p,;"; credential-type="password"',
      '<turn:no-password.example>; rel="ice-server", <http://c.example>; rel="ice-server"',
    ];
    assert.deepEqual(parseIceLinks(header), [
      { urls: 'stun:a.example' },
      { urls: 'turn:b.example?transport=tcp', username: 'u', credential: 'p,;' },
    ]);
  });

  it('carry any printable credentials unchanged, and no others', () => {
    const printable = textOf(...'a ,;<>="\\', 'rel=');
    holds(printable, printable, (username, credential) => {
      const servers = ['turn:a', 'turns:b'].map((urls) => ({ urls, username, credential }));
      assert.deepEqual(parseIceLinks(writeIceLinks(servers)), servers);
    });
    const injected = { urls: 'turn:a', username: 'u', credential: 'p\r\nSet-Cookie: a' };
    assert.throws(() => writeIceLinks([injected]), /printable ASCII/);
  });

  it('yield only ICE servers, whatever they hold', () => {
    holds(textOf(...'<>,;="\\ ', '<stun:a>', '; rel=ice-server'), (header) =>
      parseIceLinks(header).every(({ urls }) => urls === 'stun:a'),
    );
  });
});

describe('an SDP fragment', () => {
  it('yields credentials of one line each, or a syntax error', () => {
    holds(awkwardText, awkwardText, (ufrag, password) => {
      let fragment;
      try {
        fragment = parseFragment(`a=ice-ufrag:${ufrag}\na=ice-pwd:${password}`);
      } catch (error) {
        return error.errorDetail === 'sdp-syntax-error';
      }
      return !/[\r\n\0]/.test(Object.values(fragment.ice ?? {}).join());
    });
  });
});
