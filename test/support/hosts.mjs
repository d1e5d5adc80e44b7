/** Hosts and routers, each a network namespace that has no link to the tests' own. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { until } from './until.mjs';

export class Host {
  // The namespace lasts as long as this process, which ends with its input.
  #holder = spawn('unshare', ['--net', 'sh', '-c', 'echo; exec cat'], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  pid = this.#holder.pid;
  /** Put in front of a command, runs it on this host. */
  prefix = ['nsenter', `--target=${this.pid}`, '--net'];

  async start() {
    await once(this.#holder.stdout, 'data');
    this.ip('link set lo up');
    return this;
  }

  run(command, input) {
    const [program, ...args] = [...this.prefix, ...command];
    return execFileSync(program, args, { input, encoding: 'utf8' });
  }

  ip(...commands) {
    return this.run(['ip', '-batch', '-'], `${commands.join('\n')}\n`);
  }

  forward() {
    this.run(['tee', '/proc/sys/net/ipv4/ip_forward'], '1');
  }

  /** Joins `lower` to this host by a new link on `subnet`, on which this host is its gateway. */
  async attach(lower, name, subnet) {
    this.ip(
      `link add ${name} type veth peer name uplink netns ${lower.pid}`,
      `address add ${subnet}.1/24 dev ${name}`,
      `link set ${name} up`,
    );
    lower.ip('link set uplink up');
    lower.moveTo(subnet, 2);
    await until(() => lower.ip('link show uplink').includes('state UP'));
  }

  /** Gives up the address that it has for another. */
  moveTo(subnet, number) {
    this.ip(
      'address flush dev uplink',
      `address add ${subnet}.${number}/24 dev uplink`,
      `route add default via ${subnet}.1`,
    );
  }

  /**
   * Makes this host a NAT that lets in only replies. A symmetric one takes a new port for each
   * destination; the other keeps the port.
   */
  translate({ symmetric }) {
    this.forward();
    this.run(
      ['nft', '-f', '-'],
      `table ip router {
      chain out { type nat hook postrouting priority srcnat; oifname uplink masquerade ${symmetric ? 'fully-random' : ''}; }
      chain in { type filter hook input priority filter; iifname uplink drop; }
      chain through { type filter hook forward priority filter; iifname uplink ct state new drop; }
    }\n`,
    );
  }

  close() {
    this.#holder.stdin.end();
  }
}
