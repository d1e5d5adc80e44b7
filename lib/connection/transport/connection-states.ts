/** The states of a connection that follow from those of its transports. */
import { queueTask } from '../../platform/tasks';
import type { Lifecycle } from '../base/lifecycle';
import { RTCPeerConnectionIceEvent } from '../ice/rtc-peer-connection-ice-event';
import type { RTCDtlsTransportState } from './rtc-dtls-transport';
import type { RTCIceGathererState, RTCIceTransportState } from './rtc-ice-transport';

export type RTCIceGatheringState = RTCIceGathererState;
export type RTCIceConnectionState = RTCIceTransportState;
export type RTCPeerConnectionState =
  'new' | 'connecting' | 'connected' | 'disconnected' | 'failed' | 'closed';

/** What one transport contributes. It counts once ICE has started on it. */
export interface TransportStates {
  readonly started: boolean;
  readonly gatheringState: RTCIceGathererState;
  readonly iceState: RTCIceTransportState;
  readonly dtlsState: RTCDtlsTransportState;
}

/** How many of the transports that have started are in each state. */
class StateCounts {
  total = 0;
  readonly gathering = { new: 0, gathering: 0, complete: 0 };
  readonly ice = {
    new: 0,
    checking: 0,
    connected: 0,
    completed: 0,
    disconnected: 0,
    failed: 0,
    closed: 0,
  };
  readonly dtls = { new: 0, connecting: 0, connected: 0, failed: 0, closed: 0 };

  constructor(transports: TransportStates[]) {
    for (const { started, gatheringState, iceState, dtlsState } of transports) {
      if (!started) continue;
      this.total++;
      this.gathering[gatheringState]++;
      this.ice[iceState]++;
      this.dtls[dtlsState]++;
    }
  }
}

function gatheringStateOf({ gathering }: StateCounts): RTCIceGatheringState {
  if (gathering.gathering > 0) return 'gathering';
  return gathering.complete > 0 ? 'complete' : 'new';
}

function iceStateOf({ ice, total }: StateCounts): RTCIceConnectionState {
  if (ice.failed > 0) return 'failed';
  if (ice.disconnected > 0) return 'disconnected';
  if (ice.new === total) return 'new';
  return ice.connected === total ? 'connected' : 'checking';
}

function connectionStateOf(
  { dtls, total }: StateCounts,
  ice: RTCIceConnectionState,
): RTCPeerConnectionState {
  const open = total - dtls.closed;
  if (ice === 'failed' || dtls.failed > 0) return 'failed';
  if (ice === 'disconnected') return 'disconnected';
  if (ice === 'new' && dtls.new === open) return 'new';
  return ice === 'connected' && dtls.connected === open ? 'connected' : 'connecting';
}

export class ConnectionStates {
  gathering: RTCIceGatheringState = 'new';
  ice: RTCIceConnectionState = 'new';
  connection: RTCPeerConnectionState = 'new';

  readonly #target: EventTarget;
  readonly #lifecycle: Lifecycle;
  readonly #transports: () => TransportStates[];

  constructor(target: EventTarget, lifecycle: Lifecycle, transports: () => TransportStates[]) {
    this.#target = target;
    this.#lifecycle = lifecycle;
    this.#transports = transports;
  }

  /** Every state is up to date before any listener runs, those of `fireOnTransport` included. */
  update(fireOnTransport?: () => void): void {
    if (this.#lifecycle.closed) return;
    const { gathering, ice, connection } = this;
    const counts = new StateCounts(this.#transports());
    this.gathering = gatheringStateOf(counts);
    this.ice = iceStateOf(counts);
    this.connection = connectionStateOf(counts, this.ice);

    fireOnTransport?.();
    if (this.gathering !== gathering) {
      this.#fire(new Event('icegatheringstatechange'));
      if (this.gathering === 'complete') this.#fire(new RTCPeerConnectionIceEvent('icecandidate'));
    }
    if (this.ice !== ice) this.#fire(new Event('iceconnectionstatechange'));
    if (this.connection !== connection) this.#fire(new Event('connectionstatechange'));
  }

  updateLater(): void {
    queueTask(() => this.update());
  }

  close(): void {
    this.ice = this.connection = 'closed';
  }

  /** The listener of the previous event may have closed the connection. */
  #fire(event: Event): void {
    if (!this.#lifecycle.closed) this.#target.dispatchEvent(event);
  }
}
