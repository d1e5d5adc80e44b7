// @no-sockets
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseServerUrl } from '../../dist/connection/configuration/server-url.js';
import { holds } from './property.mjs';

describe('an ICE server URL', () => {
  for (const [url, relay, protocol, port] of [
    ['stun:host', false, 'udp', 3478],
    ['STUN:Host:19302', false, 'udp', 19302],
    ['stuns:host', false, 'tls', 5349],
    ['turn:host', true, 'udp', 3478],
    ['turn:host:80?transport=tcp', true, 'tcp', 80],
    ['turns:host', true, 'tls', 5349],
    ['turns:host:443?transport=tcp', true, 'tls', 443],
    ['turns:host:443?transport=udp', true, 'dtls', 443],
  ]) {
    it(`${url} means ${protocol} to port ${port}`, () => {
      assert.deepEqual(parseServerUrl(url), { relay, protocol, host: 'host', port });
    });
  }

  it('is a SyntaxError past 512 characters', () => {
    assert.throws(() => parseServerUrl('stun:'.padEnd(513, 'a')), { name: 'SyntaxError' });
  });

  it('gives back any host and port', () => {
    const anyHost = fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6());
    holds(anyHost, fc.integer({ min: 1, max: 65535 }), (host, port) => {
      const parsed = parseServerUrl(`turn:${host.includes(':') ? `[${host}]` : host}:${port}`);
      assert.deepEqual([parsed.host, parsed.port], [host, port]);
    });
  });

  for (const url of [
    ...['', 'host', 'stun:', 'https://host', 'stun://host', 'stun:host/path', 'stun:host#part'],
    ...['stun:user@host', 'stun:host:0', 'stun:host:65536', 'stun:::1', 'stun:[host]', 'stun:a b'],
    ...['stun:host?transport=udp', 'turn:host?transport=sctp', 'turn:host?'],
  ]) {
    it(`"${url}" is a SyntaxError`, () => {
      assert.throws(() => parseServerUrl(url), { name: 'SyntaxError' });
    });
  }
});
