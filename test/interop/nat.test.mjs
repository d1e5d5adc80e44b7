import assert from 'node:assert/strict';
import { receivesAudio } from '../support/call.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { ProcessPeer } from '../support/process-peer.mjs';
import { connect } from '../support/signalling.mjs';
import { selectedPair } from '../support/stats.mjs';
import { until } from '../support/until.mjs';
import { Coturn } from './coturn.mjs';
import { Host } from '../support/hosts.mjs';

const SERVER_ADDRESS = '192.0.2.2';
const PUBLIC_SUBNETS = ['198.51.100', '203.0.113'];

describe('peers behind NATs', () => {
  const own = useCleanup();
  const newHost = () => own(new Host()).start();

  /** Two homes, each a peer behind a router, and coturn on the network between them. */
  async function callBetweenHomes({ symmetric, servers }) {
    const internet = await newHost();
    // Packets for private addresses must vanish in silence: coturn ends a session on a send error.
    await (await newHost()).attach(internet, 'dead-end', '192.0.2');
    internet.forward();
    const coturn = await own(new Coturn()).start(SERVER_ADDRESS, { prefix: internet.prefix });
    const iceServers = servers.map((kind) => coturn.server(kind));

    const homes = [];
    for (const [index, subnet] of PUBLIC_SUBNETS.entries()) {
      const [router, host] = [await newHost(), await newHost()];
      await internet.attach(router, `home${index}`, subnet);
      await router.attach(host, 'lan', `192.168.${index}`);
      router.translate({ symmetric });
      const [execPath, ...execArgv] = [...host.prefix, process.execPath];
      const peer = own(new ProcessPeer({ execPath, execArgv }));
      await peer.start(new URL('hosted-peer.mjs', import.meta.url), { iceServers });
      homes.push({ router, host, peer });
    }
    const peers = homes.map(({ peer }) => peer);
    const signalling = await connect(...peers);
    await Promise.all(peers.map((peer) => receivesAudio(peer)));
    return { homes, peers, signalling };
  }

  it('connect directly by STUN', async () => {
    const { peers } = await callBetweenHomes({ symmetric: false, servers: ['stun'] });
    const pairs = await Promise.all(peers.map(selectedPair));
    assert.deepEqual(
      pairs.map(({ remote }) => remote.address),
      ['203.0.113.2', '198.51.100.2'],
    );
  });

  it('prefer the direct path to a relay', async () => {
    const { peers } = await callBetweenHomes({ symmetric: false, servers: ['stun', 'udp'] });
    await until(async () =>
      (await Promise.all(peers.map(selectedPair))).every(
        ({ remote }) => remote.address !== SERVER_ADDRESS,
      ),
    );
  });

  it('connect by TURN when the NATs are symmetric', async () => {
    const { peers } = await callBetweenHomes({ symmetric: true, servers: ['stun', 'udp'] });
    const { local, remote } = await selectedPair(peers[0]);
    assert.ok([local.address, remote.address].includes(SERVER_ADDRESS));
  });

  it('survive a change of address by ICE restart, and lose no message', async () => {
    const { homes, peers, signalling } = await callBetweenHomes({
      symmetric: false,
      servers: ['stun'],
    });
    const [mover, other] = peers;
    homes[0].host.moveTo('192.168.0', 50);
    homes[0].router.moveTo(PUBLIC_SUBNETS[0], 50);
    await mover.call('send', 'sent while cut off');
    await signalling.negotiate(mover, { iceRestart: true });

    await until(async () => (await selectedPair(other)).remote?.address === '198.51.100.50');
    await Promise.all(peers.map((peer) => receivesAudio(peer)));
    await until(async () => (await other.call('messages')).includes('sent while cut off'));
  });
});
