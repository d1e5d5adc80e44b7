/**
 * Signalling between any two peers: an `RTCPeerConnection`, or a stand-in for one that runs
 * elsewhere, such as a `PagePeer`.
 */
import { until } from './until.mjs';

const unchanged = (value) => value;

/** Rewrites or withholds each candidate of a description, as `Signalling` does. */
export async function editCandidatesIn(sdp, editCandidate, from) {
  const lines = [];
  for (const line of sdp.split('\r\n')) {
    if (line.startsWith('a=candidate:')) {
      const candidate = await editCandidate(line.slice('a='.length), from);
      if (candidate) lines.push(`a=${candidate}`);
    } else {
      lines.push(line);
    }
  }
  return lines.join('\r\n');
}

/** Carries descriptions and trickled candidates between two peers, for as long as they live. */
export class Signalling {
  #peers;
  #editSdp;
  #editCandidate;
  /** For each peer, what must reach the other before its next candidate may. */
  #outbox = new Map();

  /**
   * `editSdp(sdp, from)` and `editCandidate(line, from)` rewrite what a peer sends, and may be
   * async. A candidate that is rewritten to nothing is withheld.
   */
  constructor(first, second, { editSdp = unchanged, editCandidate = unchanged } = {}) {
    this.#peers = [first, second];
    this.#editSdp = editSdp;
    this.#editCandidate = editCandidate;
    for (const peer of this.#peers) {
      peer.addEventListener('icecandidate', ({ candidate }) => {
        if (candidate) this.#post(peer, (to) => this.#deliverCandidate(candidate, peer, to));
      });
    }
  }

  /** One offer and its answer. */
  async negotiate(offerer = this.#peers[0], offerOptions = {}) {
    const answerer = this.#other(offerer);
    await this.#describe(offerer, await offerer.createOffer(offerOptions));
    await this.#describe(answerer, await answerer.createAnswer());
  }

  async connected() {
    const states = () => this.#peers.map((peer) => peer.connectionState);
    await until(() => {
      if (states().includes('failed')) throw new Error(`The connection failed: ${states().join()}`);
      return states().every((state) => state === 'connected');
    });
  }

  #other(peer) {
    return this.#peers.find((other) => other !== peer);
  }

  #post(from, deliver) {
    const previous = this.#outbox.get(from) ?? Promise.resolve();
    const delivered = previous.then(() => deliver(this.#other(from)));
    this.#outbox.set(from, delivered);
    return delivered;
  }

  #describe(from, description) {
    return this.#post(from, async (to) => {
      await from.setLocalDescription(description);
      const sdp = await this.#editSdp(
        await editCandidatesIn(from.localDescription.sdp, this.#editCandidate, from),
        from,
      );
      await to.setRemoteDescription({ type: description.type, sdp });
    });
  }

  async #deliverCandidate({ candidate: line, sdpMid, sdpMLineIndex }, from, to) {
    const candidate = line && (await this.#editCandidate(line, from));
    if (line && !candidate) return;
    try {
      await to.addIceCandidate({ candidate, sdpMid, sdpMLineIndex });
    } catch (error) {
      if (to.connectionState !== 'closed') throw error;
    }
  }
}

/** Negotiates and waits until both peers are connected. Takes and returns as `Signalling` does. */
export async function connect(offerer, answerer, options = {}) {
  const signalling = new Signalling(offerer, answerer, options);
  await signalling.negotiate();
  await signalling.connected();
  return signalling;
}
