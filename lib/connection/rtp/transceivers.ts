import type { MediaKind } from '../../codecs/supported';
import type { Connection } from '../connection';
import type { MediaStream } from '../../media/tracks/media-stream';
import type { Track } from '../../media/tracks/track';
import { domError } from '../../platform/errors';
import { directionOf, receives, sends } from '../../sdp/direction';
import type { Sender } from './sender';
import { Transceiver, type TransceiverInit } from './transceiver';

/** Of one connection, and also the most sections that a description may have. */
export const MAX_TRANSCEIVERS = 4096;

/** A connection's transceivers, in the order in which they were made. */
export class Transceivers {
  readonly #connection: Connection;
  readonly #all = new Set<Transceiver>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  get all(): Transceiver[] {
    return [...this.#all];
  }

  get unstopped(): Transceiver[] {
    return this.all.filter(({ stopped }) => !stopped);
  }

  byMid(): Map<string, Transceiver> {
    return new Map(this.all.flatMap((each) => (each.mid === null ? [] : [[each.mid, each]])));
  }

  create(init: TransceiverInit): Transceiver {
    if (init.origin !== 'remoteOffer' && this.#all.size >= MAX_TRANSCEIVERS) {
      throw domError('OperationError', `A connection has at most ${MAX_TRANSCEIVERS} transceivers`);
    }
    const transceiver = new Transceiver(this.#connection, init);
    this.#all.add(transceiver);
    return transceiver;
  }

  remove(transceiver: Transceiver): void {
    transceiver.stop();
    transceiver.mid = null;
    transceiver.transport = undefined;
    this.#all.delete(transceiver);
  }

  addTrack(track: Track, streams: MediaStream[]): Sender {
    const { kind } = track.source;
    if (this.unstopped.some(({ sender }) => sender.track === track)) {
      throw domError('InvalidAccessError', 'The connection already has a sender for this track');
    }
    const spare = this.all.find(
      (each) => each.kind === kind && !each.sender.track && !each.stopping && !each.hasSent,
    );
    if (!spare) {
      return this.create({ kind, direction: 'sendrecv', origin: 'addTrack', track, streams })
        .sender;
    }
    if (spare.origin === 'remoteOffer') spare.origin = 'addTrack';
    spare.direction = directionOf(true, receives(spare.direction));
    spare.sender.adoptTrack(track);
    spare.sender.setStreams(streams);
    return spare.sender;
  }

  removeTrack(sender: Sender): void {
    const { transceiver } = sender;
    if (transceiver.connection !== this.#connection) {
      throw domError('InvalidAccessError', 'The sender belongs to another connection');
    }
    if (transceiver.stopping || !sender.track) return;
    sender.setTrack(undefined);
    transceiver.direction = directionOf(false, receives(transceiver.direction));
    this.#connection.negotiationNeeded.update();
  }

  /** The legacy options `offerToReceiveAudio` and `offerToReceiveVideo`. */
  offerToReceive(kind: MediaKind, receive: boolean): void {
    const ofKind = this.all.filter((each) => each.kind === kind && !each.stopping);
    if (!receive) {
      for (const each of ofKind) each.direction = directionOf(sends(each.direction), false);
    } else if (!ofKind.some(({ direction }) => receives(direction))) {
      this.create({ kind, direction: 'recvonly', origin: 'addTransceiver' });
      this.#connection.negotiationNeeded.update();
    }
  }
}
