import { MediaStream } from '../../media/tracks/media-stream';
import { MediaStreamTrackEvent } from '../../media/tracks/media-stream-track-event';
import { nodeCrypto } from '../../platform/builtins';
import { receives, type Direction } from '../../sdp/direction';
import type { Lifecycle } from '../base/lifecycle';
import type { Receiver } from '../rtp/receiver';
import { RTCTrackEvent } from '../rtp/rtc-track-event';
import type { Transceiver } from '../rtp/transceiver';

/** How many empty streams are kept, so that a stream id that comes back gives the same object. */
const SPARE_STREAMS = 256;

/** Puts remote tracks in their streams as descriptions are set, and fires the events afterwards. */
export class RemoteTracks {
  readonly #target: EventTarget;
  readonly #lifecycle: Lifecycle;
  /** For the tracks of a peer that names no streams (RFC 8830 section 3.1). */
  #defaultStreamId: string | undefined;
  readonly #streams = new Map<string, MediaStream>();
  readonly #changed: Receiver[] = [];
  readonly #removed: [MediaStream, Receiver][] = [];
  readonly #added: [MediaStream, Receiver][] = [];
  readonly #announced: Transceiver[] = [];

  constructor(target: EventTarget, lifecycle: Lifecycle) {
    this.#target = target;
    this.#lifecycle = lifecycle;
  }

  /** The specification's "process remote tracks". `direction` is as we see it. */
  process(transceiver: Transceiver, direction: Direction | null, streamIds?: string[]): void {
    const { receiver, firedDirection } = transceiver;
    const ids = receives(direction)
      ? (streamIds ?? [(this.#defaultStreamId ??= nodeCrypto().randomUUID())])
      : [];
    const before = new Set(receiver.streams);
    receiver.streams = ids.map((id) => this.#stream(id));
    const joined = receiver.streams.filter((stream) => !before.delete(stream));
    for (const stream of before) this.#removed.push([stream, receiver]);
    for (const stream of joined) this.#added.push([stream, receiver]);

    if (receives(direction) && (!receives(firedDirection) || joined.length > 0)) {
      this.#announced.push(transceiver);
    }
    transceiver.firedDirection = direction;
    this.#changed.push(receiver);
  }

  /** A peer may name new streams without end, so those that hold no track are let go. */
  forgetUnusedStreams(transceivers: Transceiver[]): void {
    const used = new Set(transceivers.flatMap(({ receiver }) => receiver.streams));
    for (const [id, stream] of this.#streams) {
      if (!used.has(stream) && this.#streams.size > used.size + SPARE_STREAMS)
        this.#streams.delete(id);
    }
  }

  fireEvents(): void {
    for (const receiver of this.#changed.splice(0)) receiver.updateMuted();
    for (const [stream, { track }] of this.#removed.splice(0)) {
      if (!stream.getTracks().includes(track.api)) continue;
      stream.removeTrack(track.api);
      stream.dispatchEvent(new MediaStreamTrackEvent('removetrack', { track: track.api }));
    }
    for (const [stream, { track }] of this.#added.splice(0)) {
      if (stream.getTracks().includes(track.api)) continue;
      stream.addTrack(track.api);
      stream.dispatchEvent(new MediaStreamTrackEvent('addtrack', { track: track.api }));
    }
    for (const { api: transceiver, receiver } of this.#announced.splice(0)) {
      if (this.#lifecycle.closed) return;
      const { api, track, streams } = receiver;
      this.#target.dispatchEvent(
        new RTCTrackEvent('track', { receiver: api, track: track.api, streams, transceiver }),
      );
    }
  }

  #stream(id: string): MediaStream {
    const stream = this.#streams.get(id) ?? new MediaStream({ id });
    this.#streams.set(id, stream);
    return stream;
  }
}
