/** The states of a connection that follow from those of its transports. */
import { RTCPeerConnectionIceEvent } from '../ice/rtc-peer-connection-ice-event';
import { fire } from '../platform/events';
import { queueTask } from '../platform/tasks';
import type { RTCIceGathererState, RTCIceTransportState } from '../transport/rtc-ice-transport';
import type { Transport } from '../transport/transport';
import type { Connection } from './connection';

export type RTCIceGatheringState = RTCIceGathererState;
export type RTCIceConnectionState = RTCIceTransportState;
export type RTCPeerConnectionState =
  'new' | 'connecting' | 'connected' | 'disconnected' | 'failed' | 'closed';

function gatheringStateOf(transports: Transport[]): RTCIceGatheringState {
  const states = transports.map(({ gatheringState }) => gatheringState);
  if (states.includes('gathering')) return 'gathering';
  return states.includes('complete') ? 'complete' : 'new';
}

function iceStateOf(transports: Transport[]): RTCIceConnectionState {
  const states = transports.map(({ iceState }) => iceState);
  if (states.includes('failed')) return 'failed';
  if (states.includes('disconnected')) return 'disconnected';
  if (states.every((state) => state === 'new')) return 'new';
  return states.every((state) => state === 'connected') ? 'connected' : 'checking';
}

function connectionStateOf(
  transports: Transport[],
  ice: RTCIceConnectionState,
): RTCPeerConnectionState {
  const states = transports.map(({ dtlsState }) => dtlsState);
  const allAre = (wanted: string) =>
    states.every((state) => state === wanted || state === 'closed');
  if (ice === 'failed' || states.includes('failed')) return 'failed';
  if (ice === 'disconnected') return 'disconnected';
  if (ice === 'new' && allAre('new')) return 'new';
  return ice === 'connected' && allAre('connected') ? 'connected' : 'connecting';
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
    const started = owner.transports.all.filter(({ session }) => session);
    this.gathering = gatheringStateOf(started);
    this.ice = iceStateOf(started);
    this.connection = connectionStateOf(started, this.ice);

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
