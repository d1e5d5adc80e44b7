import { parseCandidate, type Candidate } from './candidate';
import { groupsOf, type Group } from './groups';
import { checkLength, joinLines, splitSdp, words, type Block } from './lines';
import type { Description, Section } from './model';
import { parseSdp } from './parse';

/** By preference, for the default candidate in `m=` and `c=` (RFC 8839 section 4.2.1.2). */
const DEFAULT_CANDIDATE_TYPES = ['relay', 'srflx', 'host'];

function defaultCandidate(section: Section): Candidate | undefined {
  const usable = section.candidates
    .flatMap((text) => parseCandidate(text) ?? [])
    .filter(({ protocol, address }) => protocol === 'udp' && !address.includes(':'));
  return DEFAULT_CANDIDATE_TYPES.flatMap((type) => usable.filter((c) => c.type === type))[0];
}

function withDefaultAddress(block: Block, { address, port }: Candidate): string[] {
  return block.map(({ key, value, text }) => {
    if (key === 'c=') return `c=IN IP4 ${address}`;
    return key === 'm=' ? `m=${words(value).with(1, String(port)).join(' ')}` : text;
  });
}

/** A description with the text that it came from. Candidates are added to both. */
export class SdpDocument {
  readonly description: Description;
  readonly #original: string;
  readonly #side: 'local' | 'remote';
  readonly #additions = new Map<Section, { known: Set<string>; lines: string[] }>();
  #indexes: Map<string, number> | undefined;
  #groups: Group[] | undefined;
  #length: number;
  #text: string | undefined;

  constructor(sdp: string, side: 'local' | 'remote') {
    this.description = parseSdp(sdp);
    this.#original = this.#text = sdp;
    this.#side = side;
    this.#length = sdp.length;
  }

  get sections(): Section[] {
    return this.description.sections;
  }

  /** The mids must not change after the first use. */
  get groups(): readonly Group[] {
    return (this.#groups ??= groupsOf(this.description));
  }

  get text(): string {
    return (this.#text ??= this.#render());
  }

  /** The mids must not change after the first call. */
  indexOf(mid: string): number {
    this.#indexes ??= new Map(this.sections.map((section, index) => [section.mid, index]));
    return this.#indexes.get(mid) ?? -1;
  }

  section(mid: string | null | undefined): Section | undefined {
    return typeof mid === 'string' ? this.sections[this.indexOf(mid)] : undefined;
  }

  /** Marks a section that we cannot use as rejected. The text stays as it is. */
  reject(section: Section): void {
    section.rejected = true;
    this.#groups = undefined;
  }

  addCandidate(section: Section, candidate: string): void {
    const { known } = this.#additionsTo(section);
    if (known.has(candidate)) return;
    this.#addLine(section, `a=${candidate}`);
    known.add(candidate);
    section.candidates.push(candidate);
  }

  endCandidates(section: Section): void {
    if (section.endOfCandidates) return;
    this.#addLine(section, 'a=end-of-candidates');
    section.endOfCandidates = true;
  }

  #additionsTo(section: Section): { known: Set<string>; lines: string[] } {
    const additions = this.#additions.get(section) ?? {
      known: new Set(section.candidates),
      lines: [],
    };
    this.#additions.set(section, additions);
    return additions;
  }

  #addLine(section: Section, line: string): void {
    const length = this.#length + line.length + '\r\n'.length;
    if (this.#side === 'remote') checkLength(length);
    this.#length = length;
    this.#additionsTo(section).lines.push(line);
    this.#text = undefined;
  }

  #render(): string {
    const { session, blocks } = splitSdp(this.#original);
    const sectionLines = blocks.flatMap((block, index) => {
      const section = this.sections[index];
      const added = section && this.#additions.get(section)?.lines;
      const preferred = added && this.#side === 'local' && defaultCandidate(section);
      const lines = preferred
        ? withDefaultAddress(block, preferred)
        : block.map(({ text }) => text);
      return [...lines, ...(added ?? [])];
    });
    return joinLines([...session.map(({ text }) => text), ...sectionLines]);
  }
}
