/** The states of a connection that follow from those of its transports. */
import { RTCPeerConnectionIceEvent } from '../ice/rtc-peer-connection-ice-event';
import { fire } from '../../platform/events';
import { queueTask } from '../../platform/tasks';
import type { RTCIceGathererState, RTCIceTransportState } from './rtc-ice-transport';
import type { Transport } from './transport';
import type { Connection } from '../connection';

export type RTCIceGatheringState = RTCIceGathererState;
export type RTCIceConnectionState = RTCIceTransportState;
export type RTCPeerConnectionState =
  'new' | 'connecting' | 'connected' | 'disconnected' | 'failed' | 'closed';

/** How many of the transports that have started are in each state. */
class Census {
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

  constructor(transports: Transport[]) {
    for (const { session, gatheringState, iceState, dtlsState } of transports) {
      if (!session) continue;
      this.total++;
      this.gathering[gatheringState]++;
      this.ice[iceState]++;
      this.dtls[dtlsState]++;
    }
  }
}

function gatheringStateOf({ gathering }: Census): RTCIceGatheringState {
  if (gathering.gathering > 0) return 'gathering';
  return gathering.complete > 0 ? 'complete' : 'new';
}

function iceStateOf({ ice, total }: Census): RTCIceConnectionState {
  if (ice.failed > 0) return 'failed';
  if (ice.disconnected > 0) return 'disconnected';
  if (ice.new === total) return 'new';
  return ice.connected === total ? 'connected' : 'checking';
}

function connectionStateOf(
  { dtls, total }: Census,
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

  readonly #owner: Connection;

  constructor(owner: Connection) {
    this.#owner = owner;
  }

  /** Every state is up to date before any listener runs, those of `fireOnTransport` included. */
  update(fireOnTransport?: () => void): void {
    const owner = this.#owner;
    if (owner.closed) return;
    const { gathering, ice, connection } = this;
    const census = new Census(owner.transports.all);
    this.gathering = gatheringStateOf(census);
    this.ice = iceStateOf(census);
    this.connection = connectionStateOf(census, this.ice);

    fireOnTransport?.();
    if (this.gathering !== gathering && !owner.closed) {
      fire(owner.api, 'icegatheringstatechange');
      if (this.gathering === 'complete' && !owner.closed) {
        owner.api.dispatchEvent(new RTCPeerConnectionIceEvent('icecandidate'));
      }
    }
    if (this.ice !== ice && !owner.closed) fire(owner.api, 'iceconnectionstatechange');
    if (this.connection !== connection && !owner.closed) fire(owner.api, 'connectionstatechange');
  }

  updateLater(): void {
    queueTask(() => this.update());
  }

  close(): void {
    this.ice = this.connection = 'closed';
  }
}
