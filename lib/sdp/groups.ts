/** Which sections share a transport (RFC 8843). */
import { isLive, type Description, type Section } from './model';

/** Sections that share a transport. The first describes it. */
export type Group = [Section, ...Section[]];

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
