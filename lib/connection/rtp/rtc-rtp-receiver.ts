import type { FrameEvent } from '../../media/formats/encoded-frame';
import { FrameEvents } from '../../media/readers/frame-events';
import type { MediaStreamTrack } from '../../media/tracks/media-stream-track';
import { nullable, requireArgument, toDouble } from '../../platform/arguments';
import { expected } from '../../platform/errors';
import { listenersChanged, TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { RTCStatsReport } from '../stats-report/rtc-stats-report';
import type { RTCDtlsTransport } from '../transport/rtc-dtls-transport';
import { capabilities } from './capabilities';
import { toRtpParameters } from './negotiated-parameters';
import type {
  RTCRtpCapabilities,
  RTCRtpContributingSource,
  RTCRtpReceiveParameters,
  RTCRtpSynchronizationSource,
} from './parameters';
import type { Receiver } from './receiver';

const MAX_JITTER_BUFFER_TARGET_MS = 4000;

export interface RTCRtpReceiverEventMap {
  /** A listener counts as a reader of the track. */
  frame: FrameEvent;
}

export class RTCRtpReceiver extends TypedEventTarget<RTCRtpReceiverEventMap> {
  declare onframe: EventHandler<this, FrameEvent>;

  readonly #receiver: Receiver;
  #frameEvents: FrameEvents | undefined;

  /** @internal */
  constructor(key: typeof internal, receiver: Receiver) {
    checkConstructor(key);
    super();
    this.#receiver = receiver;
  }

  static getCapabilities(kind: string): RTCRtpCapabilities | null {
    requireArgument(arguments.length, 'kind');
    return capabilities(kind);
  }

  get track(): MediaStreamTrack {
    return this.#receiver.track.api;
  }

  get transport(): RTCDtlsTransport | null {
    return this.#receiver.transceiver.transport?.dtls ?? null;
  }

  get jitterBufferTarget(): number | null {
    return this.#receiver.jitterBufferTargetMs;
  }

  set jitterBufferTarget(value: number | null) {
    const target = nullable(value, (ms) => toDouble(ms, 'jitterBufferTarget'));
    if (target !== null && (target < 0 || target > MAX_JITTER_BUFFER_TARGET_MS)) {
      const range = `0 to ${MAX_JITTER_BUFFER_TARGET_MS}`;
      throw new RangeError(expected('jitterBufferTarget', range, value));
    }
    this.#receiver.setJitterBufferTarget(target);
  }

  getParameters(): RTCRtpReceiveParameters {
    const { kind, negotiated } = this.#receiver.transceiver;
    const encodings = negotiated?.receiveRids.map((rid) => ({ rid })) ?? [];
    return {
      ...toRtpParameters(kind, negotiated, 'receiveCodecs'),
      ...(encodings.length > 0 && { encodings }),
    };
  }

  getContributingSources(): RTCRtpContributingSource[] {
    return this.#receiver.sources(true);
  }

  getSynchronizationSources(): RTCRtpSynchronizationSource[] {
    return this.#receiver.sources(false);
  }

  getStats(): Promise<RTCStatsReport> {
    return this.#receiver.getStats();
  }

  /** Asks the sender for a keyframe, on every layer. Requests are merged, and limited in rate. */
  requestKeyFrame(): void {
    this.#receiver.requestKeyFrame();
  }

  /** @internal */
  override [listenersChanged](type: string): void {
    if (type !== 'frame') return;
    this.#frameEvents ??= new FrameEvents(this, this.#receiver.track);
    this.#frameEvents.listenersChanged();
  }
}

defineEventTarget(RTCRtpReceiver, ['frame']);
