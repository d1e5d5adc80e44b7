import { subscribe, unsubscribe, type NativeListener } from '../../native/addon';
import type { NativeConnection, NativeId } from '../../native/binding';
import type { NativeCandidate, TransportEvent } from '../../native/events';
import { fire } from '../../platform/events';
import { internal } from '../../platform/interface';
import { RTCError } from '../../platform/rtc-error';
import { RTCErrorEvent } from '../../platform/rtc-error-event';
import { queueTask } from '../../platform/tasks';
import { writeCandidate } from '../../sdp/candidate';
import { sameCredentials, type Fingerprint, type IceCredentials } from '../../sdp/model';
import type { Lifecycle } from '../base/lifecycle';
import type { CandidateReporter } from '../ice/candidate-reporter';
import { IceSession, type GatherOptions } from '../ice/ice-session';
import { RTCIceCandidate } from '../ice/rtc-ice-candidate';
import type { ConnectionStates } from './connection-states';
import { RTCDtlsTransport, type RTCDtlsTransportState } from './rtc-dtls-transport';
import {
  RTCIceTransport,
  type RTCIceCandidatePair,
  type RTCIceGathererState,
  type RTCIceRole,
  type RTCIceTransportState,
} from './rtc-ice-transport';

type EventOf<Type> = Extract<TransportEvent, { type: Type }>;

export interface TransportDeps {
  readonly native: NativeConnection;
  readonly lifecycle: Lifecycle;
  readonly states: ConnectionStates;
  readonly reporter: CandidateReporter;
}

/** ICE and DTLS for one BUNDLE group, or for one section outside any. */
export class Transport implements NativeListener<TransportEvent> {
  readonly ice: RTCIceTransport = new RTCIceTransport(internal, this);
  readonly dtls: RTCDtlsTransport = new RTCDtlsTransport(internal, this);
  readonly id: NativeId;
  /** The newest ICE generation. */
  session: IceSession | undefined;
  iceState: RTCIceTransportState = 'new';
  iceRole: RTCIceRole = 'unknown';
  gatheringState: RTCIceGathererState = 'new';
  selectedPair: RTCIceCandidatePair | undefined;
  dtlsState: RTCDtlsTransportState = 'new';
  dtlsRole: 'client' | 'server' | undefined;
  remoteFingerprints: Fingerprint[] = [];
  remoteCertificate: Buffer | undefined;

  readonly #deps: TransportDeps;
  /** The session of the last answer. It is not the newest while a restart is being offered. */
  #agreed: IceSession | undefined;

  /** @param mid The section that its candidates are signalled in. */
  constructor(
    deps: TransportDeps,
    public mid: string,
  ) {
    this.#deps = deps;
    this.id = deps.native.addTransport();
    subscribe(this.id, this);
  }

  get started(): boolean {
    return this.session !== undefined;
  }

  get remoteCredentials(): IceCredentials | undefined {
    return (this.session?.remote ?? this.#agreed?.remote)?.credentials;
  }

  remoteCandidates(): RTCIceCandidate[] {
    const usernameFragment = this.remoteCredentials?.usernameFragment;
    const signalled = [...(this.session?.remote?.all ?? [])];
    return signalled.map((candidate) =>
      this.#deps.reporter.describe(this.mid, { candidate, usernameFragment }),
    );
  }

  sessionOf(usernameFragment: string | undefined): IceSession | undefined {
    return [this.session, this.#agreed].find(
      (session) => session && session.credentials.usernameFragment === usernameFragment,
    );
  }

  /** Starts ICE, or restarts it, unless it already runs with these credentials. */
  gather(credentials: IceCredentials, options: GatherOptions): void {
    if (sameCredentials(this.session?.credentials, credentials)) return;
    this.rollback();
    if (sameCredentials(this.session?.credentials, credentials)) return;
    this.session?.endLookups();
    const { native, reporter } = this.#deps;
    this.session = new IceSession(native, this.id, credentials, options, reporter);
    queueTask(() => this.#updateGatheringState());
  }

  /** Drops a session that no answer has agreed to. */
  rollback(): void {
    if (this.session === this.#agreed) return;
    this.session?.endLookups();
    this.#deps.native.abandonIce(this.id);
    this.session = this.#agreed;
    queueTask(() => this.#updateGatheringState());
  }

  /** `controlling` counts only the first time, since a restart keeps the roles. */
  connectIce(credentials: IceCredentials, controlling: boolean): void {
    if (this.iceRole === 'unknown') this.iceRole = controlling ? 'controlling' : 'controlled';
    const before = this.#agreed?.remote;
    const remote = this.session?.setRemote(credentials, this.iceRole === 'controlling');
    // A peer that keeps its credentials through our restart may not signal its candidates again.
    if (before && before !== remote && sameCredentials(before.credentials, credentials)) {
      for (const candidate of before.all) remote?.add(candidate);
    }
    this.#agreed = this.session;
  }

  agreeDtls(role: 'client' | 'server', fingerprints: Fingerprint[]): void {
    if (this.dtlsRole) return;
    this.dtlsRole = role;
    this.remoteFingerprints = fingerprints;
  }

  /** The addon ignores every call but the first. */
  startDtls(): void {
    if (!this.dtlsRole) return;
    this.#deps.native.startDtls(this.id, {
      role: this.dtlsRole,
      fingerprints: this.remoteFingerprints.map(({ algorithm, digest }) => ({
        algorithm,
        digest: Buffer.from(digest, 'hex'),
      })),
    });
  }

  close(): void {
    this.session?.endLookups();
    unsubscribe(this.id);
    this.#deps.native.removeTransport(this.id);
    this.iceState = this.dtlsState = 'closed';
    this.selectedPair = undefined;
    if (this.#deps.lifecycle.closed) return;
    queueTask(() => {
      for (const target of [this.ice, this.dtls]) {
        if (!this.#deps.lifecycle.closed) fire(target, 'statechange');
      }
    });
  }

  handleEvent(event: TransportEvent): void {
    switch (event.type) {
      case 'candidate':
      case 'gatheringcomplete':
        return this.#surfaceCandidate(event);
      case 'candidateerror':
        if (this.sessionOf(event.usernameFragment)) this.#deps.reporter.serverFailed(event);
        return;
      case 'selectedpair':
        return this.#selectPair(event);
      case 'icestate':
        if (this.iceState === event.state) return;
        this.iceState = event.state;
        return this.#deps.states.update(() => fire(this.ice, 'statechange'));
      case 'dtlsstate':
        return this.#setDtlsState(event);
    }
  }

  #describe(native: NativeCandidate, usernameFragment: string | undefined): RTCIceCandidate {
    const { url, relayProtocol } = native;
    const candidate = writeCandidate({ ...native, component: 1, usernameFragment });
    return this.#deps.reporter.describe(this.mid, {
      candidate,
      usernameFragment,
      url,
      relayProtocol,
    });
  }

  /** The end of a generation is signalled as a candidate with no text. */
  #surfaceCandidate(event: EventOf<'candidate' | 'gatheringcomplete'>): void {
    const { usernameFragment } = event;
    const session = this.sessionOf(usernameFragment);
    if (!session) return;
    let candidate: RTCIceCandidate;
    if (event.type === 'candidate') {
      candidate = this.#describe(event.candidate, usernameFragment);
      session.localCandidates.push(candidate);
    } else {
      candidate = this.#deps.reporter.describe(this.mid, { usernameFragment });
      session.markGathered();
      queueTask(() => this.#updateGatheringState());
    }
    this.#deps.reporter.surface(candidate);
  }

  #updateGatheringState(): void {
    if (this.iceState === 'closed' || !this.session) return;
    const state = this.session.gathered ? 'complete' : 'gathering';
    if (state === this.gatheringState) return;
    this.gatheringState = state;
    this.#deps.states.update(() => fire(this.ice, 'gatheringstatechange'));
  }

  #selectPair({ local, remote, controlling }: EventOf<'selectedpair'>): void {
    this.iceRole = controlling ? 'controlling' : 'controlled';
    this.selectedPair = Object.freeze({
      local: this.#describe(local, this.#agreed?.credentials.usernameFragment),
      remote: this.#describe(remote, this.remoteCredentials?.usernameFragment),
    });
    fire(this.ice, 'selectedcandidatepairchange');
  }

  #setDtlsState(event: EventOf<'dtlsstate'>): void {
    if (this.dtlsState === event.state) return;
    this.dtlsState = event.state;
    if (event.state === 'connected') this.remoteCertificate = event.remoteCertificate;
    this.#deps.states.update(() => {
      if (event.state === 'failed') {
        const { fingerprintMismatch, sentAlert, receivedAlert, reason } = event;
        const errorDetail = fingerprintMismatch ? 'fingerprint-failure' : 'dtls-failure';
        const error = new RTCError({ errorDetail, sentAlert, receivedAlert }, reason);
        this.dtls.dispatchEvent(new RTCErrorEvent('error', { error }));
      }
      if (!this.#deps.lifecycle.closed) fire(this.dtls, 'statechange');
    });
  }
}
