/** Which sections share a transport (RFC 8843, and RFC 8829 section 4.1.1 for the policies). */
import type { RTCBundlePolicy } from '../connection/configuration';
import {
  isLive,
  sameCredentials,
  type Description,
  type IceCredentials,
  type Section,
} from '../sdp/model';

/** Sections that share a transport. The first describes it. */
export type Group = [Section, ...Section[]];

/** Each transport costs a socket for every local address. */
const MAX_TRANSPORTS = 32;

/** The live sections, in BUNDLE groups or alone, in the order in which the groups first appear. */
export function groupsOf({
  sections,
  bundles,
}: Pick<Description, 'sections' | 'bundles'>): Group[] {
  const live = sections.filter(isLive);
  const byMid = new Map(live.map((section) => [section.mid, section]));
  const bundleOf = new Map<Section, Group>();
  for (const mids of bundles) {
    const group = mids.map((mid) => byMid.get(mid)).filter((section) => section !== undefined);
    for (const section of group) bundleOf.set(section, group as Group);
  }
  return [...new Set(live.map((section): Group => bundleOf.get(section) ?? [section]))];
}

/** Says, as they are asked for in order, which sections a policy allows a transport of their own. */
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
