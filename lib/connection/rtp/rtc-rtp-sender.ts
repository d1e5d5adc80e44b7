import { toStreams, type MediaStream } from '../../media/tracks/media-stream';
import { MediaStreamTrack } from '../../media/tracks/media-stream-track';
import { nullable, requireArgument, toInstance } from '../../platform/arguments';
import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, internal } from '../../platform/interface';
import { rejecting } from '../../platform/tasks';
import type { RTCStatsReport } from '../stats-report/rtc-stats-report';
import type { RTCDtlsTransport } from '../transport/rtc-dtls-transport';
import { capabilities } from './capabilities';
import { toSendParameters } from './encodings';
import type { RTCRtpCapabilities, RTCRtpSendParameters } from './parameters';
import type { RTCDTMFSender } from './rtc-dtmf-sender';
import type { Sender } from './sender';

export interface BandwidthEstimationEvent extends Event {
  /** The receiver's REMB figure, in bits per second. */
  readonly bitrate: number;
}

export interface PictureLossEvent extends Event {
  /** The simulcast layer. */
  readonly rid?: string;
}

export interface RTCRtpSenderEventMap {
  /** The receiver sent a PLI or a FIR. */
  pictureloss: PictureLossEvent;
  bandwidthestimation: BandwidthEstimationEvent;
}

export class RTCRtpSender extends TypedEventTarget<RTCRtpSenderEventMap> {
  declare onpictureloss: EventHandler<this, PictureLossEvent>;
  declare onbandwidthestimation: EventHandler<this, BandwidthEstimationEvent>;

  readonly #sender: Sender;

  /** @internal */
  constructor(key: typeof internal, sender: Sender) {
    checkConstructor(key);
    super();
    this.#sender = sender;
  }

  static getCapabilities(kind: string): RTCRtpCapabilities | null {
    requireArgument(arguments.length, 'kind');
    return capabilities(kind);
  }

  /** @internal */
  get [internal](): Sender {
    return this.#sender;
  }

  get track(): MediaStreamTrack | null {
    return this.#sender.track?.api ?? null;
  }

  get transport(): RTCDtlsTransport | null {
    return this.#sender.transceiver.transport?.dtls ?? null;
  }

  get dtmf(): RTCDTMFSender | null {
    return this.#sender.dtmf?.api ?? null;
  }

  getParameters(): RTCRtpSendParameters {
    return this.#sender.getParameters();
  }

  async setParameters(parameters: RTCRtpSendParameters): Promise<void> {
    await this.#sender.setParameters(toSendParameters(parameters));
  }

  replaceTrack(withTrack: MediaStreamTrack | null): Promise<void> {
    return rejecting(() => {
      requireArgument(arguments.length, 'withTrack');
      const track = nullable(withTrack, (value) =>
        toInstance(value, MediaStreamTrack, 'withTrack'),
      );
      return this.#sender.replaceTrack(track?.[internal]);
    });
  }

  setStreams(...streams: MediaStream[]): void {
    this.#sender.setStreams(toStreams(streams));
  }

  getStats(): Promise<RTCStatsReport> {
    return this.#sender.getStats();
  }
}

defineEventTarget(RTCRtpSender, ['pictureloss', 'bandwidthestimation']);
