import { isLive } from '../../sdp/model';
import type { Descriptions } from '../signaling/descriptions';

/** The specification's [[LocalIceCredentialsToReplace]]: ufrags that the next offer replaces. */
export class IceRestart {
  readonly #descriptions: Descriptions;
  readonly #toReplace = new Set<string>();
  #asked = false;

  constructor(descriptions: Descriptions) {
    this.#descriptions = descriptions;
  }

  /** Whether `restartIce()` still waits for a negotiation. */
  get requested(): boolean {
    return this.#asked && this.#toReplace.size > 0;
  }

  request(): void {
    this.outdate();
    this.#asked = this.#toReplace.size > 0;
  }

  /** A new configuration restarts ICE with the next offer, but does not ask for one. */
  outdate(): void {
    for (const ufrag of this.#ufragsInUse()) this.#toReplace.add(ufrag);
  }

  replaces(usernameFragment: string): boolean {
    return this.#toReplace.has(usernameFragment);
  }

  /** A negotiation has been completed. */
  settle(): void {
    if (this.#ufragsInUse().some((ufrag) => this.replaces(ufrag))) return;
    this.#toReplace.clear();
    this.#asked = false;
  }

  #ufragsInUse(): string[] {
    const { currentAnswer } = this.#descriptions;
    return this.#descriptions
      .all('local')
      .flatMap(({ sections }) => sections)
      .filter((section) => isLive(section) && !currentAnswer?.section(section.mid)?.rejected)
      .flatMap(({ ice }) => ice?.usernameFragment ?? []);
  }
}
