import type { MediaKind } from '../../codecs/table';
import type { MediaStream } from '../../media/tracks/media-stream';
import type { Track } from '../../media/tracks/track';
import { domError } from '../../platform/errors';
import { directionOf, receives, sends } from '../../sdp/direction';
import type { ReceiverDeps } from './receiver';
import type { Sender, SenderDeps } from './sender';
import { Transceiver, type TransceiverInit, type TransceiverDeps } from './transceiver';

/** Of one connection, and also the most sections that a description may have. */
export const MAX_TRANSCEIVERS = 4096;

/** What the transceivers and their senders and receivers need, between them. */
type RtpDeps = TransceiverDeps & SenderDeps & ReceiverDeps;

interface SentMedia {
  track?: Track;
  streams?: MediaStream[];
}

/** A connection's transceivers, in the order in which they were made. */
export class Transceivers {
  readonly #deps: RtpDeps;
  readonly #all = new Set<Transceiver>();

  constructor(deps: RtpDeps) {
    this.#deps = deps;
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

  create({ track, streams = [], ...init }: TransceiverInit & SentMedia): Transceiver {
    if (init.origin !== 'remoteOffer' && this.#all.size >= MAX_TRANSCEIVERS) {
      throw domError('OperationError', `A connection has at most ${MAX_TRANSCEIVERS} transceivers`);
    }
    const transceiver = new Transceiver(this.#deps, init);
    if (track) this.#attach(transceiver.sender, track);
    transceiver.sender.associateStreams(streams);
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
    const reusable = this.all.find(
      (each) => each.kind === kind && !each.sender.track && !each.stopping && !each.hasSent,
    );
    if (!reusable) {
      return this.create({ kind, direction: 'sendrecv', origin: 'addTrack', track, streams })
        .sender;
    }
    if (reusable.origin === 'remoteOffer') reusable.origin = 'addTrack';
    reusable.direction = directionOf(true, receives(reusable.direction));
    this.#attach(reusable.sender, track);
    reusable.sender.associateStreams(streams);
    return reusable.sender;
  }

  removeTrack(sender: Sender): void {
    if (sender.session !== this.#deps.session) {
      throw domError('InvalidAccessError', 'The sender belongs to another connection');
    }
    const transceiver = this.all.find((each) => each.sender === sender);
    if (!transceiver || transceiver.stopping || !sender.track) return;
    sender.setTrack(undefined);
    transceiver.direction = directionOf(false, receives(transceiver.direction));
    this.#deps.negotiationNeeded.update();
  }

  /** The legacy options `offerToReceiveAudio` and `offerToReceiveVideo`. */
  offerToReceive(kind: MediaKind, receive: boolean): void {
    const ofKind = this.all.filter((each) => each.kind === kind && !each.stopping);
    if (!receive) {
      for (const each of ofKind) each.direction = directionOf(sends(each.direction), false);
    } else if (!ofKind.some(({ direction }) => receives(direction))) {
      this.create({ kind, direction: 'recvonly', origin: 'addTransceiver' });
      this.#deps.negotiationNeeded.update();
    }
  }

  /** Sets the track, and signals its id unless another sender does: Chromium refuses duplicates. */
  #attach(sender: Sender, track: Track): void {
    const taken = this.all.some((each) => each.sender.signalledTrackId === track.id);
    if (!taken) sender.signalledTrackId = track.id;
    sender.setTrack(track);
  }
}
