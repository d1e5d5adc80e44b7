// @no-sockets
import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { firstLocalAddresses, localAddresses } from '../../dist/connection/ice/local-addresses.js';

const lo = [{ address: '127.0.0.1', internal: true }];
const eth0 = ['10.0.0.2', 'fe80::2', 'fd00::2'].map((address) => ({ address, internal: false }));
const docker0 = [{ address: '172.17.0.1', internal: false }];
const choose = (network, interfaces = { lo, eth0, docker0 }) =>
  localAddresses(network, () => interfaces);

describe('the local addresses', () => {
  it('are all but loopback and IPv6 link-local ones', () => {
    assert.deepEqual(choose({}), ['10.0.0.2', 'fd00::2', '172.17.0.1']);
  });

  it('are loopback when there is no other', () => {
    assert.deepEqual(choose({}, { lo, eth0: [eth0[1]] }), ['127.0.0.1']);
    assert.deepEqual(choose({ interfaceFilter: (name) => name === 'lo' }), ['127.0.0.1']);
  });

  it('are those that were named, less what the filter leaves out', () => {
    const addresses = ['172.17.0.1', '127.0.0.1'];
    assert.deepEqual(choose({ addresses }), addresses);
    const interfaceFilter = (name) => name !== 'docker0';
    assert.deepEqual(choose({ addresses, interfaceFilter }), ['127.0.0.1']);
  });
});

describe("a first gathering's addresses", () => {
  it('are shared for a moment, and then listed again', async () => {
    const lists = [firstLocalAddresses({}), firstLocalAddresses({}), firstLocalAddresses({})];
    assert.ok(new Set(lists).size < lists.length);
    await delay(110);
    assert.notEqual(firstLocalAddresses({}), lists[2]);
    assert.deepEqual(firstLocalAddresses({}), localAddresses({}));
  });

  it('still follow the settings', () => {
    firstLocalAddresses({});
    assert.deepEqual(firstLocalAddresses({ addresses: ['127.0.0.2'] }), ['127.0.0.2']);
    assert.deepEqual(firstLocalAddresses({ interfaceFilter: () => false }), []);
  });
});
