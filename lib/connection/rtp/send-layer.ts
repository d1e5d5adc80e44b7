import { isDeepStrictEqual } from 'node:util';
import { addEncoderStats, type VideoEncoderStats } from '../../media/tracks/encoder-stats';
import type {
  EncodingConstraints,
  SourceOutput,
  TrackSource,
} from '../../media/tracks/track-source';
import { subscribe, unsubscribe, type NativeListener } from '../../native/addon';
import type { NativeConnection, NativeId } from '../../native/binding';
import type { SenderEvent } from '../../native/events';
import type { SenderSettings } from '../../native/settings';
import { present } from '../../platform/arguments';
import type { RTCRtpEncodingParameters } from './parameters';
import type { RtpSession } from './rtp-session';

/** Hears the RTCP feedback that arrives for a layer. */
export interface FeedbackListener {
  handleFeedback(layer: SendLayer, event: SenderEvent): void;
}

/** One encoding of a sender: an RTP stream, and the source's output that it takes frames from. */
export class SendLayer implements NativeListener<SenderEvent> {
  readonly ssrc: number;
  readonly rtxSsrc: number;
  /** Set from the first answer until the layer is closed. */
  nativeId: NativeId | undefined;

  readonly #native: NativeConnection;
  readonly #listener: FeedbackListener;
  #source: TrackSource | undefined;
  #request: { constraints?: EncodingConstraints; revision?: number } = {};
  #output: SourceOutput | undefined;
  /** The totals of earlier outputs, so that no counter ever decreases. */
  #earlierStats: VideoEncoderStats | undefined;

  constructor(
    session: RtpSession,
    listener: FeedbackListener,
    public encoding: RTCRtpEncodingParameters = {},
  ) {
    this.#native = session.native;
    this.#listener = listener;
    this.ssrc = session.allocateSsrc();
    this.rtxSsrc = session.allocateSsrc();
  }

  configure(settings: SenderSettings): void {
    if (this.nativeId === undefined) {
      this.nativeId = this.#native.addSender(this.ssrc, this.rtxSsrc);
      subscribe(this.nativeId, this);
    }
    this.#native.configureSender(this.nativeId, present(settings));
  }

  setSource(source: TrackSource | undefined, constraints: EncodingConstraints): void {
    const request = { constraints: present(constraints), revision: source?.revision };
    if (source === this.#source && isDeepStrictEqual(request, this.#request)) return;
    this.#source = source;
    this.#request = request;
    this.#setOutput(source?.openOutput(request.constraints));
  }

  encoderStats(): VideoEncoderStats | undefined {
    return addEncoderStats(this.#earlierStats, this.#output?.encoderStats?.());
  }

  close(): void {
    if (this.nativeId === undefined) return;
    unsubscribe(this.nativeId);
    this.#native.removeSender(this.nativeId);
    this.nativeId = this.#source = undefined;
    this.#setOutput(undefined);
  }

  handleEvent(event: SenderEvent): void {
    this.#listener.handleFeedback(this, event);
  }

  #setOutput(output: SourceOutput | undefined): void {
    const before = this.#output;
    this.#earlierStats = this.encoderStats();
    this.#output = output;
    // Setting the same track again would make the viewer wait for a keyframe.
    if (this.nativeId !== undefined && output?.native !== before?.native) {
      this.#native.setSenderTrack(this.nativeId, output?.native ?? null);
    }
    before?.release?.();
  }
}
