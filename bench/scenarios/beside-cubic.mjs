import { once } from 'node:events';
import { Host } from '../../test/support/hosts.mjs';
import { ProcessPeer } from '../../test/support/process-peer.mjs';
import { cubicBitrate, joinNetworks, startProgram } from '../../test/support/shared-link.mjs';
import { connect } from '../../test/support/signalling.mjs';
import { CHANNEL_END, LINK_BITRATE, percentOfLink } from '../link-transfer.mjs';

/** @import { Own, Scenario } from '../scenario.mjs' */

const SECONDS = 30;
const LINK = { bitrate: LINK_BITRATE, delayMs: 25, queueMs: 50 };
const ADDRESSES = ['10.78.0.1', '10.78.0.2'];

/**
 * @param {Host} host
 * @param {string} peerName
 * @param {Own} own
 */
function openEnd({ prefix: [execPath, ...words] }, peerName, own) {
  const execArgv = [...words, process.execPath];
  return own(new ProcessPeer({ execPath, execArgv })).start(CHANNEL_END, peerName);
}

/** @type {Scenario} */
export default {
  title: `A data channel and the kernel's CUBIC share 20 Mbit/s with a 50 ms round trip, for ${SECONDS} s`,
  rivals: ['wrtc'],
  rows: [
    { figure: 'channel', label: "The channel's share, %", target: { atLeast: 25 } },
    { figure: 'channel', label: 'The same', target: { atMost: 75 } },
    { figure: 'tcp', label: "TCP's share, %" },
  ],
  async measure(peerName, own) {
    const [near, far] = [await own(new Host()).start(), await own(new Host()).start()];
    await joinNetworks([near.pid, far.pid], LINK, own);
    for (const [index, host] of [near, far].entries()) {
      const address = `address add ${ADDRESSES[index]}/24 dev uplink`;
      host.ip(address, 'link set uplink up', 'route add default dev uplink');
    }
    const sender = await openEnd(near, peerName, own);
    const receiver = await openEnd(far, peerName, own);
    await connect(sender, receiver);

    const server = startProgram(
      [...far.prefix, 'iperf3', '--server', '--one-off', '--forceflush'],
      own,
    );
    const serverEnded = once(server, 'exit');
    await once(server.stdout, 'data');
    const options = [
      '--client',
      ADDRESSES[1],
      '--congestion',
      'cubic',
      '--time',
      SECONDS,
      '--json',
    ];
    const [tcpBitrate, channel] = await Promise.all([
      cubicBitrate(startProgram([...near.prefix, 'iperf3', ...options], own)),
      percentOfLink({ sender, receiver }, 1000 * SECONDS),
    ]);
    await serverEnded;
    return { channel, tcp: (100 * tcpBitrate) / LINK_BITRATE };
  },
};
