import { isDeepStrictEqual } from 'node:util';
import type { EncodingWish, Feed, Outlet } from '../../media/feed';
import { subscribe, unsubscribe, type NativeListener } from '../../native/addon';
import type { NativeId } from '../../native/binding';
import type { SenderEvent } from '../../native/events';
import type { SenderSettings } from '../../native/settings';
import { present } from '../../platform/arguments';
import { fireWith } from '../../platform/events';
import { addEncoderStats } from '../stats/encoder-sums';
import type { VideoEncoderStats } from '../stats/video-stats';
import type { RTCRtpEncodingParameters } from './parameters';
import type { BandwidthEstimationEvent, PictureLossEvent } from './rtc-rtp-sender';
import type { Sender } from './sender';

/** One encoding of a sender: an RTP stream, and the outlet that it draws its frames from. */
export class SendLayer implements NativeListener<SenderEvent> {
  readonly ssrc: number;
  readonly rtxSsrc: number;
  /** Set from the first answer until the layer is closed. */
  nativeId: NativeId | undefined;

  #feed: Feed | undefined;
  #request: { wish?: EncodingWish; revision?: number } = {};
  #outlet: Outlet | undefined;
  /** Of the outlets before, so that no counter goes back. */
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

  draw(feed: Feed | undefined, wish: EncodingWish): void {
    const request = { wish: present(wish), revision: feed?.revision };
    if (feed === this.#feed && isDeepStrictEqual(request, this.#request)) return;
    this.#feed = feed;
    this.#request = request;
    this.#setOutlet(feed?.outlet(request.wish));
  }

  encoderStats(): VideoEncoderStats | undefined {
    return addEncoderStats(this.#earlierStats, this.#outlet?.encoderStats?.());
  }

  close(): void {
    if (this.nativeId === undefined) return;
    unsubscribe(this.nativeId);
    this.sender.connection.native.removeSender(this.nativeId);
    this.nativeId = this.#feed = undefined;
    this.#setOutlet(undefined);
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

  #setOutlet(outlet: Outlet | undefined): void {
    const before = this.#outlet;
    this.#earlierStats = this.encoderStats();
    this.#outlet = outlet;
    // Setting the same track again would make the viewer wait for a keyframe.
    if (this.nativeId !== undefined && outlet?.native !== before?.native) {
      this.sender.connection.native.setSenderTrack(this.nativeId, outlet?.native ?? null);
    }
    before?.release?.();
  }
}
