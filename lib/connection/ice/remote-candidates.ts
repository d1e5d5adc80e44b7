import { isIP } from 'node:net';
import { MAX_FOUNDATION_BYTES } from '../../native/contract';
import type { CandidateSettings } from '../../native/settings';
import { parseCandidate } from '../../sdp/candidate';
import type { IceCredentials } from '../../sdp/model';
import { isMdnsName, resolveMdns } from './mdns';
import { CANDIDATE_TYPES, PROTOCOLS } from './rtc-ice-candidate';

/** For one session, so that one peer cannot use up the lookups of the process. */
const MAX_MDNS_NAMES = 32;

export interface CandidateSink {
  add(candidate: CandidateSettings): void;
  end(): void;
}

/** Undefined for a candidate that we could never pair. Its address may still be a name. */
function usable(text: string): CandidateSettings | undefined {
  const candidate = parseCandidate(text);
  const protocol = PROTOCOLS.find((known) => known === candidate?.protocol);
  const type = CANDIDATE_TYPES.find((known) => known === candidate?.type);
  if (candidate?.component !== 1 || !protocol || !type) return undefined;
  const { priority, address, port } = candidate;
  const foundation = candidate.foundation.slice(0, MAX_FOUNDATION_BYTES).replace(/[^!-~]/g, '+');
  return { foundation, protocol, priority, address, port, type };
}

/** The candidates that the peer has given under one pair of credentials, on their way to ICE. */
export class RemoteCandidates {
  /** As they were signalled. */
  readonly all = new Set<string>();
  readonly #sink: CandidateSink;
  readonly #mdnsAddresses: string[];
  readonly #lookups = new Set<() => void>();
  #namesLeft = MAX_MDNS_NAMES;
  #ended = false;

  /** @param mdnsAddresses Where to ask for `.local` names: empty to leave them unresolved. */
  constructor(
    readonly credentials: IceCredentials,
    mdnsAddresses: string[],
    sink: CandidateSink,
  ) {
    this.#mdnsAddresses = mdnsAddresses;
    this.#sink = sink;
  }

  add(text: string): void {
    if (this.all.has(text)) return;
    this.all.add(text);
    const candidate = usable(text);
    if (!candidate) return;
    if (isIP(candidate.address) && !candidate.address.includes('%')) this.#sink.add(candidate);
    else if (isMdnsName(candidate.address) && candidate.protocol === 'udp')
      this.#resolve(candidate);
  }

  /** ICE hears of it once the names have been looked up, or it might give up too soon. */
  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    if (this.#lookups.size === 0) this.#sink.end();
  }

  cancelLookups(): void {
    for (const cancel of this.#lookups) cancel();
  }

  #resolve(candidate: CandidateSettings): void {
    if (this.#namesLeft-- <= 0) return;
    const cancel = resolveMdns(candidate.address, this.#mdnsAddresses, (address) => {
      if (cancel) this.#lookups.delete(cancel);
      if (address) this.#sink.add({ ...candidate, address });
      if (this.#ended && this.#lookups.size === 0) this.#sink.end();
    });
    if (cancel) this.#lookups.add(cancel);
  }
}
