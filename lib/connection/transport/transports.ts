import { randomBytes } from '../../platform/random';
import type { SdpDocument } from '../../sdp/document';
import type { Group } from '../../sdp/groups';
import type { IceCredentials, Section } from '../../sdp/model';
import type { Configuration } from '../configuration/configuration';
import { candidateSection, TransportBudget } from './bundling';
import type { Transport } from './transport';

// Above the 24 and 128 bits of RFC 8445 section 5.3: a shared port tells its connections apart by
// the ufrag alone.
const UFRAG_BYTES = 6;
const PASSWORD_BYTES = 18;

export interface OfferAnswer {
  local: SdpDocument;
  remote: SdpDocument;
  /** The same object as one of the other two. */
  answer: SdpDocument;
}

/** A connection's transports, and the sections that each one carries. */
export class Transports {
  readonly #configuration: () => Configuration;
  readonly #createTransport: (mid: string) => Transport;
  #byMid = new Map<string, Transport>();
  /** As of the last answer, provisional or final. */
  #agreed = new Map<string, Transport>();
  /** The same transports, each by its BUNDLE tag: the first mid of its group. */
  #tagged = new Map<string, Transport>();
  readonly #open = new Set<Transport>();
  readonly #freshCredentials = new Map<string, IceCredentials>();

  constructor(configuration: () => Configuration, createTransport: (mid: string) => Transport) {
    this.#configuration = configuration;
    this.#createTransport = createTransport;
  }

  get all(): Transport[] {
    return [...this.#open];
  }

  get(mid: string | null): Transport | undefined {
    return mid === null ? undefined : this.#byMid.get(mid);
  }

  /** For a group that starts or restarts ICE. They stay the same until a description uses them. */
  freshCredentials([{ mid }]: Group): IceCredentials {
    const credentials = this.#freshCredentials.get(mid) ?? {
      usernameFragment: randomBytes(UFRAG_BYTES).toString('base64'),
      password: randomBytes(PASSWORD_BYTES).toString('base64'),
    };
    this.#freshCredentials.set(mid, credentials);
    return credentials;
  }

  /**
   * The transport that an answer has already given to the group. As in browsers, it belongs to the
   * group's first section: when that changes, both ends connect a new one.
   */
  agreedFor([{ mid }]: Group): Transport | undefined {
    return this.#tagged.get(mid);
  }

  /** The transport that has so far carried one of the group's sections. */
  currentFor(group: Group): Transport | undefined {
    return group.map(({ mid }) => this.#agreed.get(mid)).find(Boolean);
  }

  /** The transport that an earlier offer of this negotiation has made for the section. */
  proposedFor({ mid }: Section): Transport | undefined {
    const transport = this.#byMid.get(mid);
    return transport?.dtlsRole ? undefined : transport;
  }

  /** Until the peer has agreed to a bundle, some of its sections get transports of their own. */
  applyLocalOffer(offer: SdpDocument, addresses: string[]): void {
    const { bundlePolicy, network } = this.#configuration();
    // A group's sections have one ufrag, and a shared port maps a ufrag to only one transport.
    const sharesPort = Boolean(network?.udpPort ?? network?.tcpPort);
    const budget = new TransportBudget(sharesPort ? 'max-bundle' : bundlePolicy);
    const plan = new Map<Transport, Section[]>();
    for (const group of offer.groups) {
      const [first, ...rest] = group;
      const peerBundles = this.currentFor(group) !== undefined;
      const shared = [first];
      plan.set(this.agreedFor(group) ?? this.#proposedOrNew(first, plan), shared);
      budget.spend(shared);
      for (const section of rest) {
        if (peerBundles || !budget.allows([section])) {
          shared.push(section);
        } else {
          plan.set(this.#proposedOrNew(section, plan), [section]);
          budget.spend([section]);
        }
      }
    }
    this.#assign(plan);
    this.#gather(plan, addresses);
  }

  /** A section that the bundle policy leaves without a transport will be rejected. */
  applyRemoteOffer(offer: SdpDocument): void {
    const budget = new TransportBudget(this.#configuration().bundlePolicy);
    const plan = new Map<Transport, Section[]>();
    for (const group of offer.groups) {
      const agreed = this.agreedFor(group);
      if (agreed) plan.set(agreed, group);
      else if (budget.allows(group)) plan.set(this.#proposedOrNew(group[0], plan), group);
      else continue;
      budget.spend(group);
    }
    this.#assign(plan);
  }

  /** The sections that an answer unbundles, though we offered them no transport of their own. */
  unbundled(answer: SdpDocument): Section[] {
    const used = new Set<Transport>();
    return answer.groups.flatMap((group) => {
      const transport = this.get(group[0].mid);
      if (!transport || used.has(transport)) return group;
      used.add(transport);
      return [];
    });
  }

  applyAnswer(offerAnswer: OfferAnswer, addresses: string[]): void {
    const plan = new Map<Transport, Group>();
    for (const group of offerAnswer.answer.groups) {
      const transport = this.get(group[0].mid);
      if (transport) plan.set(transport, group);
    }
    this.#agreed = new Map();
    this.#assign(plan);
    this.#agreed = this.#byMid;
    this.#tagged = new Map(this.all.map((transport) => [transport.mid, transport]));
    if (offerAnswer.answer === offerAnswer.local) this.#gather(plan, addresses);
    for (const [transport, group] of plan) this.#connect(transport, group, offerAnswer);
  }

  /** @param remote The remote description that holds again, if there is one. */
  rollback(remote: SdpDocument | undefined): void {
    this.#byMid = this.#agreed;
    this.#closeUnused();
    for (const transport of this.#open) transport.rollback();
    if (remote) this.deliverCandidates(remote);
  }

  /** Writes what has been gathered into a local description. */
  listCandidates(document: SdpDocument): void {
    for (const transport of this.#open) {
      const section = document.section(transport.mid);
      const session = transport.sessionOf(section?.ice?.usernameFragment);
      if (!section || section.rejected || !session) continue;
      for (const { candidate } of session.localCandidates)
        document.addCandidate(section, candidate);
      if (session.gathered) document.endCandidates(section);
    }
  }

  /** Passes on the candidates of a remote description, to the sessions that are ready for them. */
  deliverCandidates(document: SdpDocument, only?: { section: Section; candidate: string }): void {
    for (const group of document.groups) {
      const carried = group.filter(({ mid }) => this.#byMid.has(mid));
      const remote = this.get(carried[0]?.mid ?? null)?.session?.remote;
      const section = remote && candidateSection([...carried, ...group], remote.credentials);
      if (!section) continue;
      if (!only) for (const candidate of section.candidates) remote.add(candidate);
      else if (only.section === section) remote.add(only.candidate);
      if (section.endOfCandidates) remote.end();
    }
  }

  close(): void {
    for (const transport of this.#open) transport.close();
    this.#open.clear();
  }

  #proposedOrNew(section: Section, plan: Map<Transport, unknown>): Transport {
    const proposed = this.proposedFor(section);
    if (proposed && !plan.has(proposed)) return proposed;
    const transport = this.#createTransport(section.mid);
    this.#open.add(transport);
    return transport;
  }

  #assign(plan: Map<Transport, Section[]>): void {
    this.#byMid = new Map();
    for (const [transport, sections] of plan) {
      transport.mid = sections[0]?.mid ?? transport.mid;
      for (const { mid } of sections) this.#byMid.set(mid, transport);
    }
    this.#closeUnused();
  }

  #closeUnused(): void {
    const used = new Set([...this.#byMid.values(), ...this.#agreed.values()]);
    for (const transport of this.#open) {
      if (used.has(transport)) continue;
      this.#open.delete(transport);
      transport.close();
    }
  }

  #gather(plan: Map<Transport, Section[]>, addresses: string[]): void {
    const options = { addresses, configuration: this.#configuration() };
    for (const [transport, [first]] of plan) if (first?.ice) transport.gather(first.ice, options);
    this.#freshCredentials.clear();
  }

  #connect(transport: Transport, [answered]: Group, { local, remote, answer }: OfferAnswer): void {
    const theirs = remote.section(answered.mid);
    if (!theirs?.ice) return;
    const weAnswered = answer === local;
    // A full agent controls a lite one, and otherwise the offerer does (RFC 8445 section 6.1.1).
    const { iceLite } = remote.description;
    transport.connectIce(theirs.ice, iceLite === local.description.iceLite ? !weAnswered : iceLite);
    const answererConnects = answered.setup !== 'passive';
    transport.agreeDtls(answererConnects === weAnswered ? 'client' : 'server', theirs.fingerprints);
  }
}
