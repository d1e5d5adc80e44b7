import assert from 'node:assert/strict';
import { once } from 'node:events';
import { selectedPair, stats } from '../support/stats.mjs';
import { until } from '../support/until.mjs';
import { gather, useFixtures } from './fixtures.mjs';

const addresses = ['127.0.0.1'];
const places = (candidates) => candidates.map((c) => `${c.protocol} ${c.address}:${c.port}`).sort();

describe('the network settings', () => {
  const { peer, call } = useFixtures();
  const gatherWith = (network) => gather(peer({ network }));

  it('leave out loopback by default, and bind it when it is named or alone allowed', async () => {
    const bound = async (network) => (await gatherWith(network)).map(({ address }) => address);
    const byDefault = await bound({});
    assert.ok(byDefault.length > 0 && !byDefault.includes('127.0.0.1'));
    assert.deepEqual(await bound({ addresses }), addresses);
    assert.deepEqual(await bound({ interfaceFilter: (_, ip) => ip === '127.0.0.1' }), addresses);
  });

  it('reject the description with what the filter throws, and stay usable', async () => {
    const pc = peer({ network: { interfaceFilter: () => assert.fail('filter') } });
    pc.createDataChannel('chat');
    await assert.rejects(pc.setLocalDescription(), /filter/);
    assert.equal(pc.signalingState, 'stable');
    pc.setConfiguration({ network: { addresses } });
    assert.equal((await gather(pc)).length, 1);
  });

  it('warn when there is no address to bind', async () => {
    const pc = peer({ network: { interfaceFilter: () => false } });
    const [[{ code }], candidates] = await Promise.all([once(pc, 'warning'), gather(pc)]);
    assert.deepEqual([code, candidates], ['bind-failed', []]);
  });

  it('keep to the port range', async () => {
    const [{ port }] = await gatherWith({ addresses, portRange: [40100, 40102] });
    assert.ok(port >= 40100 && port <= 40102);
  });

  it('announce another address, on the shared ports', async () => {
    const network = {
      addresses,
      announcedAddresses: ['127.0.0.2'],
      udpPort: 40110,
      tcpPort: 40111,
    };
    assert.deepEqual(places(await gatherWith(network)), [
      'tcp 127.0.0.2:40111',
      'udp 127.0.0.2:40110',
    ]);
  });

  for (const end of ['caller', 'callee']) {
    it(`make a lite ${end} the controlled agent`, async () => {
      const live = await call({ [end]: { network: { iceLite: true } } });
      assert.match(live[end].localDescription.sdp, /^a=ice-lite/m);
      assert.equal((await stats(live[end], 'transport')).iceRole, 'controlled');
      assert.equal((await live.exchange()).message, 'hello');
    });
  }

  it('outlast a setConfiguration() that names none', () => {
    const pc = peer({ network: { addresses } });
    pc.setConfiguration({ iceTransportPolicy: 'relay' });
    pc.getConfiguration().network.addresses.pop();
    assert.deepEqual(pc.getConfiguration().network, { addresses });
  });

  it('are those of a setConfiguration() that overtakes a local description', async () => {
    const pc = peer({ network: { addresses } });
    pc.createDataChannel('chat');
    const first = once(pc, 'icecandidate');
    const setting = pc.setLocalDescription();
    pc.setConfiguration({ network: { addresses: ['127.0.0.2'], udpPort: 40120 } });
    const [[{ candidate }]] = await Promise.all([first, setting]);
    assert.deepEqual(places([candidate]), ['udp 127.0.0.2:40120']);
  });

  it('move a live call with the next offer', async () => {
    const network = { addresses };
    const live = await call({ caller: { network }, callee: { network } });
    live.caller.setConfiguration({ network: { addresses: ['127.0.0.2'] } });
    await live.signalling.negotiate();
    await until(async () => (await selectedPair(live.callee)).remote?.address === '127.0.0.2');
    assert.equal((await live.exchange()).message, 'hello');
  });
});

describe('an ICE restart that is rolled back', () => {
  const { call } = useFixtures();

  it('leaves the call on its path at both ends, and can be made again', async () => {
    const live = await call();
    const { caller, callee } = live;
    const { iceTransport } = caller.sctp.transport;
    const before = iceTransport.getLocalParameters();
    caller.restartIce();
    await caller.setLocalDescription();
    await callee.setRemoteDescription(caller.localDescription);
    await until(() => caller.localDescription.sdp.includes('a=end-of-candidates'));
    await caller.setLocalDescription({ type: 'rollback' });
    await callee.setRemoteDescription({ type: 'rollback' });
    assert.deepEqual(iceTransport.getLocalParameters(), before);
    assert.equal((await live.exchange('old')).message, 'old');

    const { port } = iceTransport.getSelectedCandidatePair().local;
    await live.signalling.negotiate();
    await until(() => iceTransport.getSelectedCandidatePair().local.port !== port);
    assert.equal((await live.exchange('new')).message, 'new');
  });
});
