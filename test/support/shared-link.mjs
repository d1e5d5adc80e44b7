/**
 * An uplink that several programs share: a host, then a router with the kernel's `tbf` queue, then a
 * delay, then the network that this process is in.
 */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Host } from './hosts.mjs';
import { ProcessPeer } from './process-peer.mjs';

const BOTTLENECK = fileURLToPath(new URL('bottleneck.py', import.meta.url));
const [HOME, OUTSIDE] = ['10.79.0', '10.78.0'];
const SAMPLE_INTERVAL_MS = 50;

/** @typedef {<Resource extends { close(): unknown }>(resource: Resource) => Resource} Own */

/**
 * A program that ends with its owner.
 * @param {(string | number | undefined)[]} command
 * @param {Own} own
 */
export function startProgram([program, ...args], own) {
  const child = spawn(String(program), args.map(String), { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  own({ close: () => (child.kill(), exited) });
  return child;
}

/**
 * Gives the networks of two processes a device `uplink` each, and joins these.
 * @param {(number | undefined)[]} pids
 * @param {{ bitrate: number, delayMs: number, queueMs: number }} link
 * @param {Own} own
 */
export async function joinNetworks(pids, { bitrate, delayMs, queueMs }, own) {
  const command = ['python3', BOTTLENECK, bitrate, delayMs, queueMs, ...pids];
  await once(startProgram(command, own).stdout, 'data');
}

export class SharedLink {
  /** How long the queue has been, sampled at a steady rate. @type {number[]} */
  queueSamplesMs = [];
  #own;
  #home;
  #router;

  /**
   * @param {{ bitrate: number, roundTripMs: number, queueMs: number }} settings
   * @param {Own} own
   */
  static async open({ bitrate, roundTripMs, queueMs }, own) {
    const link = new SharedLink();
    link.#own = own;
    const home = (link.#home = await own(new Host()).start());
    const router = (link.#router = await own(new Host()).start());
    await router.attach(home, 'home', HOME);
    router.forward();
    const delay = { bitrate: Infinity, delayMs: roundTripMs / 2, queueMs };
    await joinNetworks([router.pid, process.pid], delay, own);
    router.ip('link set uplink up');
    router.moveTo(OUTSIDE, 2);
    const here = [
      `address add ${OUTSIDE}.1/24 dev uplink`,
      'link set uplink up',
      `route add ${HOME}.0/24 via ${OUTSIDE}.2`,
    ];
    execFileSync('ip', ['-batch', '-'], { input: `${here.join('\n')}\n` });
    const limit = (bitrate / 8) * (queueMs / 1000);
    router.run(
      `tc qdisc add dev uplink root tbf rate ${bitrate} burst 3000 limit ${limit}`.split(' '),
    );
    link.#watchQueue(bitrate);
    return link;
  }

  /**
   * A `ProcessPeer` behind the router.
   * @param {URL} module
   * @param {unknown[]} args
   */
  openPeer(module, ...args) {
    const [execPath, ...words] = this.#home.prefix;
    const peer = new ProcessPeer({ execPath, execArgv: [...words, process.execPath] });
    return this.#own(peer).start(module, ...args);
  }

  /** Uploads with the kernel's CUBIC for this long, and resolves with the bitrate that it got. */
  async runCubic(seconds) {
    const server = startProgram(['iperf3', '--server', '--one-off', '--forceflush'], this.#own);
    await once(server.stdout, 'data');
    server.stdout.resume();
    const options = ['--client', `${OUTSIDE}.1`, '--congestion', 'cubic', '--time', seconds];
    const client = startProgram([...this.#home.prefix, 'iperf3', ...options, '--json'], this.#own);
    return cubicBitrate(client);
  }

  #watchQueue(bitrate) {
    const tc = startProgram(
      [...this.#router.prefix, 'tc', '-s', '-json', '-batch', '-'],
      this.#own,
    );
    const timer = setInterval(() => tc.stdin.write('qdisc show dev uplink\n'), SAMPLE_INTERVAL_MS);
    this.#own({ close: () => clearInterval(timer) });
    createInterface(tc.stdout).on('line', (line) => {
      this.queueSamplesMs.push((JSON.parse(line)[0].backlog * 8000) / bitrate);
    });
  }
}

/**
 * Reads the report of an `iperf3 --json`.
 * @param {{ stdout: import('node:stream').Readable }} client
 * @returns {Promise<number>}
 */
export async function cubicBitrate({ stdout }) {
  const report = await text(stdout);
  const { end } = JSON.parse(report);
  if (end.sender_tcp_congestion !== 'cubic') throw new Error(`iperf3 did not run CUBIC: ${report}`);
  return end.sum_received.bits_per_second;
}
