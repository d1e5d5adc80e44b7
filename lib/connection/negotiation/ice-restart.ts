import { isLive } from '../../sdp/model';
import type { Descriptions } from '../signaling/descriptions';

/** The local ICE credentials that the next offer is to replace, by their username fragments. */
export class IceRestart {
  readonly #descriptions: Descriptions;
  readonly #outdated = new Set<string>();
  #asked = false;

  constructor(descriptions: Descriptions) {
    this.#descriptions = descriptions;
  }

  /** Whether `restartIce()` still waits for a negotiation. */
  get requested(): boolean {
    return this.#asked && this.#outdated.size > 0;
  }

  request(): void {
    this.outdate();
    this.#asked = this.#outdated.size > 0;
  }

  /** A new configuration restarts ICE with the next offer, but does not ask for one. */
  outdate(): void {
    for (const fragment of this.#fragmentsInUse()) this.#outdated.add(fragment);
  }

  replaces(usernameFragment: string): boolean {
    return this.#outdated.has(usernameFragment);
  }

  /** A negotiation has been completed. */
  settle(): void {
    if (this.#fragmentsInUse().some((fragment) => this.replaces(fragment))) return;
    this.#outdated.clear();
    this.#asked = false;
  }

  #fragmentsInUse(): string[] {
    const { currentAnswer } = this.#descriptions;
    return this.#descriptions
      .all('local')
      .flatMap(({ sections }) => sections)
      .filter((section) => isLive(section) && !currentAnswer?.section(section.mid)?.rejected)
      .flatMap(({ ice }) => ice?.usernameFragment ?? []);
  }
}
