/** Each sender's recent offer and candidates, which may arrive before it has a connection. */
import type { RTCIceCandidateInit } from '../api';
import type { RemoteDescription } from './remote-description';

/** One answer a second to each sender leaves most of the master's five to the others. */
const OFFER_INTERVAL_MS = 1000;
const MEMORY_MS = 20_000;
const MAX_SENDERS = 128;
const MAX_KEPT_CANDIDATES = 64;

type Sender = string | undefined;

interface Recent {
  /** Candidates may overtake their description. */
  candidates: RTCIceCandidateInit[];
  /** The newest that came too soon after another. */
  heldOffer?: RemoteDescription;
  offerTimer?: NodeJS.Timeout;
  expiry: NodeJS.Timeout;
}

export class Inbox {
  /** Ordered from the least to the most recently heard. */
  readonly #senders = new Map<Sender, Recent>();
  readonly #deliver: (offer: RemoteDescription, sender: Sender) => void;

  constructor(deliver: (offer: RemoteDescription, sender: Sender) => void) {
    this.#deliver = deliver;
  }

  addOffer(sender: Sender, offer: RemoteDescription): void {
    // Only offers from viewers compete for the rate limit on answers.
    if (sender === undefined) return this.#deliver(offer, sender);
    const recent = this.#touch(sender);
    recent.heldOffer = offer;
    if (!recent.offerTimer) this.#release(sender, recent);
  }

  addCandidate(sender: Sender, candidate: RTCIceCandidateInit): void {
    const { candidates } = this.#touch(sender);
    if (candidates.push(candidate) > MAX_KEPT_CANDIDATES) candidates.shift();
  }

  /** Some may belong to an earlier connection. Those pair with nothing, and do no harm. */
  takeCandidates(sender: Sender): RTCIceCandidateInit[] {
    return this.#senders.get(sender)?.candidates.splice(0) ?? [];
  }

  clear(): void {
    for (const sender of this.#senders.keys()) this.#forget(sender);
  }

  #release(sender: Sender, recent: Recent): void {
    const offer = recent.heldOffer;
    recent.heldOffer = recent.offerTimer = undefined;
    if (!offer) return;
    recent.offerTimer = setTimeout(() => this.#release(sender, recent), OFFER_INTERVAL_MS);
    this.#deliver(offer, sender);
  }

  #touch(sender: Sender): Recent {
    const recent = this.#senders.get(sender) ?? {
      candidates: [],
      expiry: setTimeout(() => this.#forget(sender), MEMORY_MS),
    };
    recent.expiry.refresh();
    this.#senders.delete(sender);
    this.#senders.set(sender, recent);
    const [quietest] = this.#senders.keys();
    if (this.#senders.size > MAX_SENDERS) this.#forget(quietest);
    return recent;
  }

  #forget(sender: Sender): void {
    const recent = this.#senders.get(sender);
    clearTimeout(recent?.expiry);
    clearTimeout(recent?.offerTimer);
    this.#senders.delete(sender);
  }
}
