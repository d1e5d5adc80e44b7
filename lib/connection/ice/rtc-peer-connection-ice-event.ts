import { nullable, requireArgument, toInstance, toText } from '../../platform/arguments';
import type { EventInit } from '../../platform/event-target';
import { defineInterface } from '../../platform/interface';
import { RTCIceCandidate } from './rtc-ice-candidate';

export interface RTCPeerConnectionIceEventInit extends EventInit {
  candidate?: RTCIceCandidate | null;
  url?: string | null;
}

export class RTCPeerConnectionIceEvent extends Event {
  readonly #candidate: RTCIceCandidate | null;
  readonly #url: string | null;

  constructor(type: string, init?: RTCPeerConnectionIceEventInit) {
    requireArgument(arguments.length, 'type');
    super(type, init ?? {});
    this.#candidate = nullable(init?.candidate, (candidate) =>
      toInstance(candidate, RTCIceCandidate, 'candidate'),
    );
    this.#url = nullable(init?.url, toText);
  }

  get candidate(): RTCIceCandidate | null {
    return this.#candidate;
  }

  get url(): string | null {
    return this.#url;
  }
}

defineInterface(RTCPeerConnectionIceEvent);
