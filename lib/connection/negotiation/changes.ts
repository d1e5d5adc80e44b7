/** Whether anything has changed that the current descriptions do not say. */
import { answerDirection, reverse, sends } from '../../sdp/direction';
import type { Section } from '../../sdp/model';
import { toToken } from '../../sdp/write';
import type { Association } from '../data/association';
import type { Transceiver } from '../rtp/transceiver';
import type { Transceivers } from '../rtp/transceivers';
import type { Descriptions } from '../signaling/descriptions';
import type { IceRestart } from './ice-restart';

function signalsStreams({ msid }: Section, streamIds: string[]): boolean {
  const signalled = new Set(msid?.streamIds);
  const wanted = new Set(streamIds.map(toToken));
  return !!msid && signalled.size === wanted.size && [...wanted].every((id) => signalled.has(id));
}

function isOutOfDate(transceiver: Transceiver, { current }: Descriptions): boolean {
  const { mid, direction, sender } = transceiver;
  const local = current.local?.document.section(mid);
  const remote = current.remote?.document.section(mid);
  // A stopping transceiver always needs negotiation, since that is what removes it.
  if (transceiver.stopping || !local || !remote) return true;
  if (sends(direction) && !signalsStreams(local, sender.streamIds)) return true;
  if (current.local?.type === 'answer') {
    return local.direction !== answerDirection(direction, remote.direction);
  }
  return local.direction !== direction && reverse(remote.direction) !== direction;
}

/** The specification's "check if negotiation is needed". */
export function isNegotiationNeeded(
  descriptions: Descriptions,
  transceivers: Transceivers,
  association: Association,
  iceRestart: IceRestart,
): boolean {
  return (
    iceRestart.requested ||
    association.needsSection ||
    transceivers.all.some((transceiver) => isOutOfDate(transceiver, descriptions))
  );
}
