/** The specification's negotiation-needed flag. */
import type { Connection } from '../connection';
import { fire } from '../../platform/events';
import { queueTask } from '../../platform/tasks';
import type { Transceiver } from '../rtp/transceiver';
import { answerDirection, reverse, sends } from '../../sdp/direction';
import type { Section } from '../../sdp/model';
import { toToken } from '../../sdp/write';
import type { Descriptions } from '../signaling/descriptions';

function signalsStreams({ msid }: Section, streamIds: string[]): boolean {
  const signalled = new Set(msid?.streamIds);
  const wanted = new Set(streamIds.map(toToken));
  return !!msid && signalled.size === wanted.size && [...wanted].every((id) => signalled.has(id));
}

function isOutOfDate(transceiver: Transceiver, { current }: Descriptions): boolean {
  const { mid, direction, sender } = transceiver;
  const local = current.local?.document.section(mid);
  const remote = current.remote?.document.section(mid);
  // One that has been negotiated as stopped is no longer among the transceivers.
  if (transceiver.stopping || !local || !remote) return true;
  if (sends(direction) && !signalsStreams(local, sender.streamIds)) return true;
  if (current.local?.type === 'answer') {
    return local.direction !== answerDirection(direction, remote.direction);
  }
  return local.direction !== direction && reverse(remote.direction) !== direction;
}

export class NegotiationNeeded {
  readonly #connection: Connection;
  #fired = false;
  #updateWhenIdle = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  update(): void {
    if (this.#isIdle()) queueTask(() => this.#check());
  }

  /** The signalling state has returned to stable. */
  reset(): void {
    this.#fired = false;
    this.update();
  }

  operationsDone(): void {
    if (!this.#updateWhenIdle) return;
    this.#updateWhenIdle = false;
    this.update();
  }

  #isIdle(): boolean {
    const { busy } = this.#connection.operations;
    this.#updateWhenIdle ||= busy;
    return !busy;
  }

  #check(): void {
    const { descriptions, api } = this.#connection;
    if (!this.#isIdle() || descriptions.state !== 'stable') return;
    const alreadyFired = this.#fired;
    this.#fired = this.#isNeeded();
    if (this.#fired && !alreadyFired) fire(api, 'negotiationneeded');
  }

  #isNeeded(): boolean {
    const { restart, association, transceivers, descriptions } = this.#connection;
    return (
      restart.requested ||
      (association.wanted && !association.sctp) ||
      transceivers.all.some((transceiver) => isOutOfDate(transceiver, descriptions))
    );
  }
}
