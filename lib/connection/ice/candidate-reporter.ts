import type { Lifecycle } from '../base/lifecycle';
import type { Warnings } from '../base/warnings';
import type { Descriptions } from '../signaling/descriptions';
import { RTCIceCandidate, type RTCLocalIceCandidateInit } from './rtc-ice-candidate';
import {
  RTCPeerConnectionIceErrorEvent,
  type RTCPeerConnectionIceErrorEventInit,
} from './rtc-peer-connection-ice-error-event';
import { RTCPeerConnectionIceEvent } from './rtc-peer-connection-ice-event';

export interface CandidateReporterDeps {
  readonly target: EventTarget;
  readonly lifecycle: Lifecycle;
  readonly warnings: Warnings;
  readonly descriptions: Descriptions;
}

/** Tells the application what ICE gathering finds, in events and in the local descriptions. */
export class CandidateReporter {
  readonly #deps: CandidateReporterDeps;

  constructor(deps: CandidateReporterDeps) {
    this.#deps = deps;
  }

  /** A candidate as the application sees it, with the mid and the index of its section. */
  describe(mid: string, init: RTCLocalIceCandidateInit): RTCIceCandidate {
    const index = this.#deps.descriptions.local?.indexOf(mid) ?? -1;
    return new RTCIceCandidate({ ...init, sdpMid: mid, sdpMLineIndex: index < 0 ? null : index });
  }

  /** The specification's "surface the candidate". An empty one is end-of-candidates. */
  surface(candidate: RTCIceCandidate): void {
    const { descriptions, target } = this.#deps;
    const { sdpMid, usernameFragment, url } = candidate;
    for (const document of descriptions.all('local')) {
      const section = document.section(sdpMid);
      if (section?.ice?.usernameFragment !== usernameFragment || section.rejected) continue;
      if (candidate.candidate === '') document.endCandidates(section);
      else document.addCandidate(section, candidate.candidate);
    }
    target.dispatchEvent(new RTCPeerConnectionIceEvent('icecandidate', { candidate, url }));
  }

  serverFailed(error: RTCPeerConnectionIceErrorEventInit): void {
    const { lifecycle, target } = this.#deps;
    if (lifecycle.closed) return;
    target.dispatchEvent(new RTCPeerConnectionIceErrorEvent('icecandidateerror', error));
  }

  serverSkipped(url: string, reason: string): void {
    this.#deps.warnings.queueOnce('ice-server-skipped', `${url}: ${reason}`);
  }
}
