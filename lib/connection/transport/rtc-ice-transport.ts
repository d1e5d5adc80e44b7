import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { RTCIceCandidate, RTCIceComponent } from '../ice/rtc-ice-candidate';

export type RTCIceRole = 'unknown' | 'controlling' | 'controlled';
export type RTCIceGathererState = 'new' | 'gathering' | 'complete';
export type RTCIceTransportState =
  'new' | 'checking' | 'connected' | 'completed' | 'disconnected' | 'failed' | 'closed';

export interface RTCIceParameters {
  usernameFragment: string;
  password: string;
}

export interface RTCIceCandidatePair {
  readonly local: RTCIceCandidate;
  readonly remote: RTCIceCandidate;
}

export interface RTCIceTransportEventMap {
  statechange: Event;
  gatheringstatechange: Event;
  selectedcandidatepairchange: Event;
}

/** What an RTCIceTransport shows. */
interface IceTransportView {
  readonly iceRole: RTCIceRole;
  readonly iceState: RTCIceTransportState;
  readonly gatheringState: RTCIceGathererState;
  readonly selectedPair: RTCIceCandidatePair | undefined;
  readonly session:
    { credentials: RTCIceParameters; localCandidates: RTCIceCandidate[] } | undefined;
  readonly remoteCredentials: RTCIceParameters | undefined;
  remoteCandidates(): RTCIceCandidate[];
}

export class RTCIceTransport extends TypedEventTarget<RTCIceTransportEventMap> {
  declare onstatechange: EventHandler<this>;
  declare ongatheringstatechange: EventHandler<this>;
  declare onselectedcandidatepairchange: EventHandler<this>;

  readonly #transport: IceTransportView;

  /** @internal */
  constructor(key: typeof internal, transport: IceTransportView) {
    checkConstructor(key);
    super();
    this.#transport = transport;
  }

  get role(): RTCIceRole {
    return this.#transport.iceRole;
  }

  /** RTCP always shares the transport of RTP. */
  get component(): RTCIceComponent {
    return 'rtp';
  }

  get state(): RTCIceTransportState {
    return this.#transport.iceState;
  }

  get gatheringState(): RTCIceGathererState {
    return this.#transport.gatheringState;
  }

  getLocalCandidates(): RTCIceCandidate[] {
    return [...(this.#transport.session?.localCandidates ?? [])];
  }

  getRemoteCandidates(): RTCIceCandidate[] {
    return this.#transport.remoteCandidates();
  }

  getSelectedCandidatePair(): RTCIceCandidatePair | null {
    return this.#transport.selectedPair ?? null;
  }

  getLocalParameters(): RTCIceParameters | null {
    const credentials = this.#transport.session?.credentials;
    return credentials ? { ...credentials } : null;
  }

  getRemoteParameters(): RTCIceParameters | null {
    const credentials = this.#transport.remoteCredentials;
    return credentials ? { ...credentials } : null;
  }
}

defineEventTarget(RTCIceTransport, [
  'statechange',
  'gatheringstatechange',
  'selectedcandidatepairchange',
]);
