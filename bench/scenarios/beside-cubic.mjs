import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Host } from '../../test/support/hosts.mjs';
import { ProcessPeer } from '../../test/support/process-peer.mjs';
import { connect } from '../../test/support/signalling.mjs';
import { CHANNEL_END, LINK_BITRATE, percentOfLink } from '../link-transfer.mjs';

/** @import { Own, Scenario } from '../scenario.mjs' */

const BOTTLENECK = fileURLToPath(new URL('../roles/bottleneck.py', import.meta.url));
const SECONDS = 30;
const [DELAY_MS, QUEUE_MS] = [25, 50];
const ADDRESSES = ['10.78.0.1', '10.78.0.2'];

/**
 * @param {(string | number | undefined)[]} command
 * @param {Own} own
 */
function start([program, ...args], own) {
  const child = spawn(String(program), args.map(String), { stdio: ['pipe', 'pipe', 'inherit'] });
  own({ close: () => child.kill() });
  return child;
}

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
    const settings = [LINK_BITRATE, DELAY_MS, QUEUE_MS, near.pid, far.pid];
    await once(start(['python3', BOTTLENECK, ...settings], own).stdout, 'data');
    for (const [index, host] of [near, far].entries()) {
      const address = `address add ${ADDRESSES[index]}/24 dev uplink`;
      host.ip(address, 'link set uplink up', 'route add default dev uplink');
    }
    const sender = await openEnd(near, peerName, own);
    const receiver = await openEnd(far, peerName, own);
    await connect(sender, receiver);

    const server = start([...far.prefix, 'iperf3', '--server', '--one-off', '--forceflush'], own);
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
    const [report, channel] = await Promise.all([
      text(start([...near.prefix, 'iperf3', ...options], own).stdout),
      percentOfLink({ sender, receiver }, 1000 * SECONDS),
    ]);
    await serverEnded;
    /** @type {(text: string) => { end: { sender_tcp_congestion?: string, sum_received: { bits_per_second: number } } }} */
    const parse = JSON.parse;
    const { end } = parse(report);
    if (end.sender_tcp_congestion !== 'cubic')
      throw new Error(`iperf3 did not run CUBIC: ${report}`);
    return { channel, tcp: (100 * end.sum_received.bits_per_second) / LINK_BITRATE };
  },
};
