import {
  nullable,
  optional,
  toDictionary,
  toEnum,
  toText,
  toUint16,
} from '../../platform/arguments';
import { defineInterface } from '../../platform/interface';
import { parseCandidate, type Candidate } from '../../sdp/candidate';

export const PROTOCOLS = ['udp', 'tcp'] as const;
export const CANDIDATE_TYPES = ['host', 'srflx', 'prflx', 'relay'] as const;
const TCP_TYPES = ['active', 'passive', 'so'] as const;
const COMPONENTS = ['rtp', 'rtcp'] as const;
const RELAY_PROTOCOLS = ['udp', 'tcp', 'tls'] as const;

export type RTCIceProtocol = (typeof PROTOCOLS)[number];
export type RTCIceCandidateType = (typeof CANDIDATE_TYPES)[number];
export type RTCIceTcpCandidateType = (typeof TCP_TYPES)[number];
export type RTCIceComponent = (typeof COMPONENTS)[number];
export type RTCIceServerTransportProtocol = (typeof RELAY_PROTOCOLS)[number];

export interface RTCIceCandidateInit {
  candidate?: string;
  sdpMid?: string | null;
  sdpMLineIndex?: number | null;
  usernameFragment?: string | null;
}

export interface RTCLocalIceCandidateInit extends RTCIceCandidateInit {
  relayProtocol?: RTCIceServerTransportProtocol | null;
  url?: string | null;
}

export function toCandidateInit(value?: RTCIceCandidateInit | null): Required<RTCIceCandidateInit> {
  const init = toDictionary(value, 'candidate');
  return {
    candidate: optional(init.candidate, toText) ?? '',
    sdpMid: nullable(init.sdpMid, toText),
    sdpMLineIndex: nullable(init.sdpMLineIndex, toUint16),
    usernameFragment: nullable(init.usernameFragment, toText),
  };
}

/** Undefined also if a field holds what its attribute cannot. */
function parseFields(text: string): Candidate | undefined {
  const fields = parseCandidate(text);
  const representable =
    fields !== undefined &&
    fields.component <= COMPONENTS.length &&
    PROTOCOLS.some((protocol) => protocol === fields.protocol) &&
    CANDIDATE_TYPES.some((type) => type === fields.type);
  return representable ? fields : undefined;
}

export class RTCIceCandidate {
  readonly #init: Required<RTCIceCandidateInit>;
  readonly #relayProtocol: RTCIceServerTransportProtocol | null;
  readonly #url: string | null;
  #parsed: { fields?: Candidate } | undefined;

  constructor(init: RTCLocalIceCandidateInit = {}) {
    this.#init = toCandidateInit(init);
    if (this.#init.sdpMid === null && this.#init.sdpMLineIndex === null) {
      throw new TypeError('A candidate needs an sdpMid or an sdpMLineIndex');
    }
    this.#relayProtocol = nullable(init.relayProtocol, (protocol) =>
      toEnum(protocol, RELAY_PROTOCOLS, 'relayProtocol'),
    );
    this.#url = nullable(init.url, toText);
  }

  /** Most candidates are only passed on, and so never parsed. */
  get #fields(): Candidate | undefined {
    return (this.#parsed ??= { fields: parseFields(this.#init.candidate) }).fields;
  }

  get candidate(): string {
    return this.#init.candidate;
  }

  get sdpMid(): string | null {
    return this.#init.sdpMid;
  }

  get sdpMLineIndex(): number | null {
    return this.#init.sdpMLineIndex;
  }

  get usernameFragment(): string | null {
    return this.#init.usernameFragment;
  }

  get foundation(): string | null {
    return this.#fields?.foundation ?? null;
  }

  get component(): RTCIceComponent | null {
    return COMPONENTS.find((_, index) => index + 1 === this.#fields?.component) ?? null;
  }

  get priority(): number | null {
    return this.#fields?.priority ?? null;
  }

  get address(): string | null {
    return this.#fields?.address ?? null;
  }

  get protocol(): RTCIceProtocol | null {
    return PROTOCOLS.find((protocol) => protocol === this.#fields?.protocol) ?? null;
  }

  get port(): number | null {
    return this.#fields?.port ?? null;
  }

  get type(): RTCIceCandidateType | null {
    return CANDIDATE_TYPES.find((type) => type === this.#fields?.type) ?? null;
  }

  get tcpType(): RTCIceTcpCandidateType | null {
    return TCP_TYPES.find((type) => type === this.#fields?.tcpType) ?? null;
  }

  get relatedAddress(): string | null {
    return this.#fields?.relatedAddress ?? null;
  }

  get relatedPort(): number | null {
    return this.#fields?.relatedPort ?? null;
  }

  get relayProtocol(): RTCIceServerTransportProtocol | null {
    return this.#relayProtocol;
  }

  get url(): string | null {
    return this.#url;
  }

  toJSON(): RTCIceCandidateInit {
    return { ...this.#init };
  }
}

defineInterface(RTCIceCandidate);
