import { isDeepStrictEqual } from 'node:util';
import type {
  EncodingConstraints,
  TrackSource,
  SourceOutput,
} from '../../media/tracks/track-source';
import { subscribe, unsubscribe, type NativeListener } from '../../native/addon';
import type { NativeId } from '../../native/binding';
import type { SenderEvent } from '../../native/events';
import type { SenderSettings } from '../../native/settings';
import { present } from '../../platform/arguments';
import { fireWith } from '../../platform/events';
import { addEncoderStats, type VideoEncoderStats } from '../../media/tracks/encoder-stats';
import type { RTCRtpEncodingParameters } from './parameters';
import type { BandwidthEstimationEvent, PictureLossEvent } from './rtc-rtp-sender';
import type { Sender } from './sender';

/** One encoding of a sender: an RTP stream, and the output that it draws its frames from. */
export class SendLayer implements NativeListener<SenderEvent> {
  readonly ssrc: number;
  readonly rtxSsrc: number;
  /** Set from the first answer until the layer is closed. */
  nativeId: NativeId | undefined;

  #source: TrackSource | undefined;
  #request: { constraints?: EncodingConstraints; revision?: number } = {};
  #output: SourceOutput | undefined;
  /** Of the outputs before, so that no counter goes back. */
  #earlierStats: VideoEncoderStats | undefined;

  constructor(
    readonly sender: Sender,
    public encoding: RTCRtpEncodingParameters = {},
  ) {
    this.ssrc = sender.connection.allocateSsrc();
    this.rtxSsrc = sender.connection.allocateSsrc();
  }

  configure(settings: SenderSettings): void {
    const { native } = this.sender.connection;
    if (this.nativeId === undefined) {
      this.nativeId = native.addSender(this.ssrc, this.rtxSsrc);
      subscribe(this.nativeId, this);
    }
    native.configureSender(this.nativeId, present(settings));
  }

  draw(source: TrackSource | undefined, constraints: EncodingConstraints): void {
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
    this.sender.connection.native.removeSender(this.nativeId);
    this.nativeId = this.#source = undefined;
    this.#setOutput(undefined);
  }

  handleEvent(event: SenderEvent): void {
    const { api, layers } = this.sender;
    if (event.type === 'pictureloss') {
      fireWith<PictureLossEvent>(api, event.type, present({ rid: this.encoding.rid }));
    } else if (layers.find(({ encoding }) => encoding.active) === this) {
      // One report names every layer.
      fireWith<BandwidthEstimationEvent>(api, event.type, { bitrate: event.bitrate });
    }
  }

  #setOutput(output: SourceOutput | undefined): void {
    const before = this.#output;
    this.#earlierStats = this.encoderStats();
    this.#output = output;
    // Setting the same track again would make the viewer wait for a keyframe.
    if (this.nativeId !== undefined && output?.native !== before?.native) {
      this.sender.connection.native.setSenderTrack(this.nativeId, output?.native ?? null);
    }
    before?.release?.();
  }
}
