/** mulberry32: uniform in [0, 1), and the same for the same seed. */
function seededRandom(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

const IP_AND_UDP_HEADER_BYTES = 28;
const MAX_LATE_MS = 20;

/** One direction of a network path. Its settings may be changed at any time. */
export class Link {
  /** The share of packets lost, 0 to 1. */
  loss = 0;
  /** The shares that arrive twice, and that arrive after the next few. */
  duplication = 0;
  reordering = 0;
  delayMs = 0;
  bitrate = Infinity;
  /** A packet that would wait longer than this for the bottleneck is dropped. */
  queueMs = 200;
  /** Returns the packets to carry in place of the one given: none, a changed one, or several. */
  tamper = (packet) => [packet];

  counts = { deliveredBytes: 0, largestPacket: 0 };

  #random;
  #busyUntilMs = 0;
  #inFlight = [];
  #timer;

  constructor(seed, settings) {
    this.#random = seededRandom(seed);
    Object.assign(this, settings);
  }

  /** How long a packet that arrived now would wait for the bottleneck. */
  get backlogMs() {
    return Math.max(0, this.#busyUntilMs - performance.now());
  }

  carry(original, deliver) {
    this.counts.largestPacket = Math.max(this.counts.largestPacket, original.length);
    for (const packet of this.tamper(original)) {
      const isLost = this.#random() < this.loss;
      if (isLost || this.backlogMs > this.queueMs) continue;
      this.#enqueue(packet, deliver);
      if (this.#happens(this.duplication)) this.#enqueue(packet, deliver);
    }
    this.#deliverDue();
  }

  close() {
    clearTimeout(this.#timer);
    this.#inFlight = [];
  }

  #enqueue(packet, deliver) {
    const sendingMs = ((packet.length + IP_AND_UDP_HEADER_BYTES) * 8000) / this.bitrate;
    this.#busyUntilMs = Math.max(this.#busyUntilMs, performance.now()) + sendingMs;
    const lateMs = this.#happens(this.reordering) ? this.#random() * MAX_LATE_MS : 0;
    const dueMs = this.#busyUntilMs + this.delayMs + lateMs;
    const before = this.#inFlight.findLastIndex((other) => !other.lateMs || other.dueMs <= dueMs);
    this.#inFlight.splice(before + 1, 0, { packet, deliver, dueMs, lateMs });
  }

  #happens(share) {
    return share > 0 && this.#random() < share;
  }

  #deliverDue() {
    clearTimeout(this.#timer);
    while (this.#inFlight[0]?.dueMs <= performance.now()) {
      const { packet, deliver } = this.#inFlight.shift();
      this.counts.deliveredBytes += packet.length;
      deliver(packet);
    }
    if (this.#inFlight.length === 0) return;
    this.#timer = setTimeout(() => this.#deliverDue(), this.#inFlight[0].dueMs - performance.now());
  }
}
