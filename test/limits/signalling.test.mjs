import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { rootCertificates } from 'node:tls';
import { resolveMdns } from '../../dist/connection/ice/mdns.js';
import { gather, useFixtures } from '../api/fixtures.mjs';
import { record, until } from '../support/until.mjs';
import { useBystander } from './bystander.mjs';

const range = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('past a limit on signalling or settings', () => {
  useBystander();
  const { own, peer } = useFixtures();

  async function offer(prepare = (pc) => pc.addTransceiver('audio')) {
    const pc = peer();
    prepare(pc);
    return (await pc.createOffer()).sdp;
  }
  const apply = (pc, sdp) => pc.setRemoteDescription({ type: 'offer', sdp });

  /** The connection is left able to take a good offer. */
  async function assertRefused(sdp, error) {
    const pc = peer();
    await assert.rejects(apply(pc, sdp), error);
    assert.deepEqual([pc.signalingState, pc.getTransceivers().length], ['stable', 0]);
    await apply(pc, await offer());
  }

  /** Repeats the one section of `sdp` under new mids, with no BUNDLE group. */
  function withSections(sdp, count) {
    const [session, section] = sdp.replace(/^a=group:.*\r\n/m, '').split(/^(?=m=)/m);
    const bare = section.replace(/^a=(ssrc|msid|extmap|rtcp-fb).*\r\n/gm, '');
    return session + range(count, (mid) => bare.replace(/a=mid:.*/, `a=mid:${mid}`)).join('');
  }

  // Limit: A description, with the candidates added to it
  it('a description is refused, and so is the candidate that would take it there', async () => {
    const sdp = await offer();
    const ofLength = (length) => `${sdp}${'a=x:'.padEnd(length - sdp.length - 2, 'x')}\r\n`;
    await assertRefused(ofLength(4_194_305), { name: 'OperationError', message: /4194304/ });
    const pc = peer();
    await apply(pc, ofLength(4_194_304));
    const candidate = { candidate: 'candidate:1 1 udp 1 127.0.0.1 9 typ host', sdpMid: '0' };
    await assert.rejects(pc.addIceCandidate(candidate), { name: 'OperationError' });
  });

  // Limit: Sections of a description, and transceivers of a connection
  it('sections and transceivers are refused', async () => {
    const tooMany = { name: 'OperationError', message: /4,?096/ };
    await assertRefused(withSections(await offer(), 4097), tooMany);
    const pc = peer();
    for (let count = 0; count < 4096; count++) pc.addTransceiver('video');
    assert.throws(() => pc.addTransceiver('video'), tooMany);
  });

  // Limit: Transports of a connection whose peer does not bundle
  it('sections that would each need a transport are rejected', async () => {
    const pc = peer({ bundlePolicy: 'max-compat' });
    await apply(pc, withSections(await offer(), 34));
    const ports = (await pc.createAnswer()).sdp.match(/(?<=^m=audio )\d+/gm);
    assert.deepEqual(ports, [...range(32, () => '9'), '0', '0']);
  });

  // Limit: A remote ICE username fragment or password
  it('ICE credentials are refused', async () => {
    for (const name of ['ice-ufrag', 'ice-pwd']) {
      const sdp = (await offer()).replace(new RegExp(`(?<=a=${name}:).*`, 'g'), 'x'.repeat(257));
      await assertRefused(sdp, { name: 'InvalidAccessError', message: /256/ });
    }
  });

  const turn = (changes) => ({
    iceServers: [{ urls: 'turn:127.0.0.1', username: 'name', credential: 'word', ...changes }],
  });
  const addresses = (count) => range(count, (index) => `127.0.0.${index + 1}`);
  const url = (length) => 'turn:'.padEnd(length, `${'a'.repeat(60)}.`);
  const SETTINGS = [
    // Limit: An ICE server URL
    ['a URL', 'SyntaxError', /512/, turn({ urls: url(513) })],
    // Limit: A TURN username or credential
    ['a username', 'InvalidAccessError', /509/, turn({ username: 'é'.repeat(255) })],
    ['a credential', 'InvalidAccessError', /509/, turn({ credential: 'x'.repeat(510) })],
    // Limit: `network.addresses`, `network.announcedAddresses`
    ['addresses', 'RangeError', /64/, { network: { addresses: addresses(65) } }],
    ['announced addresses', 'RangeError', /64/, { network: { announcedAddresses: addresses(65) } }],
    // Limit: `network.ca`
    [
      'roots',
      'RangeError',
      /2097152/,
      { network: { ca: rootCertificates[0].padEnd(2 ** 21 + 1, '\n') } },
    ],
  ];
  for (const [what, name, message, configuration] of SETTINGS) {
    it(`the constructor refuses ${what}`, () => {
      assert.throws(() => peer(configuration), { name, message });
    });
  }

  // Limit: Addresses of ICE servers
  it('ICE servers are skipped with a warning', async () => {
    const servers = range(33, () => own(createSocket('udp4')).bind(0, '127.0.0.1'));
    await Promise.all(servers.map((server) => once(server, 'listening')));
    const asked = new Set();
    for (const server of servers) server.on('message', () => asked.add(server));
    const urls = servers.map((server) => `stun:127.0.0.1:${server.address().port}`);
    const pc = peer({ iceServers: [{ urls }], network: { addresses: ['127.0.0.1'] } });
    const warnings = record(pc, 'warning', ({ code }) => code);
    pc.createDataChannel('test');
    await pc.setLocalDescription();
    await until(() => asked.size >= 32 && warnings.length > 0);
    assert.deepEqual([asked.size, warnings], [32, ['ice-server-skipped']]);
  });

  // Limit: Local candidates of one gathering
  it('further local candidates are left out', async () => {
    // Each address is bound to a port of its own, and announced under each name: 400 in all.
    const loopback = (net) => Array.from({ length: 20 }, (_, host) => `127.0.${net}.${host + 1}`);
    const pc = peer({ network: { addresses: loopback(0), announcedAddresses: loopback(1) } });
    assert.equal((await gather(pc)).length, 256);
  });

  // Limit: `.local` lookups
  it('names are not looked up', async () => {
    const listener = own(createSocket({ type: 'udp4', reuseAddr: true, recvBufferSize: 1 << 22 }));
    await once(listener.bind(5353), 'listening');
    listener.addMembership('224.0.0.251', '10.77.0.2');
    const asked = [];
    listener.on('message', (query) => {
      asked.push(...(query.toString('latin1').match(/peer-\d+-/g) ?? []));
    });

    const line = (index) => `a=candidate:1 1 udp 1 peer-${index}-x.local 9 typ host\r\n`;
    const pc = peer();
    await apply(pc, (await offer()) + range(40, line).join(''));
    await pc.setLocalDescription();
    // The second round of queries shows that the first is complete.
    await until(() => asked.filter((name) => name === 'peer-0-').length > 1);
    assert.deepEqual(new Set(asked), new Set(range(32, (index) => `peer-${index}-`)));
    pc.close();

    const cancels = range(1025, (index) => resolveMdns(`${index}.local`, ['10.77.0.2'], () => {}));
    for (const cancel of cancels) cancel?.();
    assert.equal(cancels.indexOf(undefined), 1024);
  });
});
