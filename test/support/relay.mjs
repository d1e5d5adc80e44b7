import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv4 } from 'node:net';
import { Link } from './link.mjs';

/**
 * A UDP path between two peers, with seeded loss, delay and a bottleneck. Each candidate is
 * replaced by a socket that stands in for it, so the peers know no other way to each other:
 *
 *     const relay = new Relay({ loss: 0.05, delayMs: 40 });
 *     await connect(a, b, { editCandidate: relay.editCandidate });
 *     relay.from(a).bitrate = 500_000;
 */
export class Relay {
  #seed;
  #settings;
  #links = new Map();
  #standIns = new Map();
  #closed = false;

  /**
   * Besides `seed`, takes the settings of a `Link`, for both directions.
   * @param {{ seed?: number } & Record<string, unknown>} [settings]
   */
  constructor({ seed = 1, ...settings } = {}) {
    this.#seed = seed;
    this.#settings = settings;
  }

  /**
   * The link that carries what `peer` sends.
   * @returns {Link}
   */
  from(peer) {
    if (!this.#links.has(peer)) {
      this.#links.set(peer, new Link(this.#seed + this.#links.size, this.#settings));
    }
    return this.#links.get(peer);
  }

  /** Changes both directions. */
  set(settings) {
    for (const target of [this.#settings, ...this.#links.values()]) Object.assign(target, settings);
  }

  /** Withholds all but UDP over IPv4. */
  editCandidate = async (line, peer) => {
    const fields = line.split(' ');
    const [, , protocol, , address, port] = fields;
    if (this.#closed || protocol.toLowerCase() !== 'udp' || !isIPv4(address)) return undefined;
    const key = `${address}:${port}`;
    if (!this.#standIns.has(key)) this.#standIns.set(key, this.#standIn(peer, address, port));
    return fields.with(5, await this.#standIns.get(key).port).join(' ');
  };

  close() {
    this.#closed = true;
    for (const link of this.#links.values()) link.close();
    for (const { socket } of this.#standIns.values()) socket.close();
    this.#standIns.clear();
  }

  #standIn(peer, address, port) {
    const socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
    socket.on('message', (packet, source) => {
      // A check can overtake its sender's candidate. It is lost, and ICE repeats it.
      const sender = this.#standIns.get(`${source.address}:${source.port}`);
      sender?.link.carry(packet, (carried) => sender.socket.send(carried, Number(port), address));
    });
    const bound = once(socket, 'listening').then(() => socket.address().port);
    socket.bind(0, address);
    return { socket, link: this.from(peer), port: bound };
  }
}

/** Tells 'stun', 'dtls', 'rtp' and 'rtcp' apart (RFC 7983, RFC 5761). */
export function packetKind([first, second]) {
  if (first < 4) return 'stun';
  if (first < 64) return 'dtls';
  return second >= 192 && second < 224 ? 'rtcp' : 'rtp';
}
