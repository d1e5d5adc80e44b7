/** Which sections get a transport (RFC 8829 section 4.1.1), and whose candidates it uses. */
import { sameCredentials, type IceCredentials, type Section } from '../../sdp/model';
import type { RTCBundlePolicy } from '../configuration/configuration';

/** Each transport costs a socket for every local address. */
const MAX_TRANSPORTS = 32;

/** Decides which sections the bundle policy gives a transport of their own. Ask in SDP order. */
export class TransportBudget {
  readonly #policy: RTCBundlePolicy;
  readonly #kinds = new Set<string>();
  #transports = 0;

  constructor(policy: RTCBundlePolicy) {
    this.#policy = policy;
  }

  allows(sections: Section[]): boolean {
    if (this.#transports >= MAX_TRANSPORTS) return false;
    if (this.#policy === 'max-bundle') return this.#transports === 0;
    return this.#policy === 'max-compat' || sections.some(({ kind }) => !this.#kinds.has(kind));
  }

  spend(sections: Section[]): void {
    this.#transports++;
    for (const { kind } of sections) this.#kinds.add(kind);
  }
}

/**
 * The section whose candidates count for a group: the first that has any. Those of the later ones
 * are for transports that the peer gives up when the group is agreed.
 */
export function candidateSection(sections: Section[], ice: IceCredentials): Section | undefined {
  const current = sections.filter((section) => sameCredentials(section.ice, ice));
  return current.find(({ candidates }) => candidates.length > 0) ?? current[0];
}
