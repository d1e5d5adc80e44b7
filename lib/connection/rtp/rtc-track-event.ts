import { toStreams, type MediaStream } from '../../media/tracks/media-stream';
import { MediaStreamTrack } from '../../media/tracks/media-stream-track';
import { toDictionary, toInstance } from '../../platform/arguments';
import type { EventInit } from '../../platform/event-target';
import { defineInterface } from '../../platform/interface';
import { RTCRtpReceiver } from './rtc-rtp-receiver';
import { RTCRtpTransceiver } from './rtc-rtp-transceiver';

export interface RTCTrackEventInit extends EventInit {
  receiver: RTCRtpReceiver;
  track: MediaStreamTrack;
  streams?: MediaStream[];
  transceiver: RTCRtpTransceiver;
}

export class RTCTrackEvent extends Event {
  readonly #receiver: RTCRtpReceiver;
  readonly #track: MediaStreamTrack;
  readonly #streams: readonly MediaStream[];
  readonly #transceiver: RTCRtpTransceiver;

  constructor(type: string, init: RTCTrackEventInit) {
    super(type, init);
    const { receiver, track, streams = [], transceiver } = toDictionary(init, 'init');
    this.#receiver = toInstance(receiver, RTCRtpReceiver, 'receiver');
    this.#track = toInstance(track, MediaStreamTrack, 'track');
    this.#streams = Object.freeze(toStreams(streams));
    this.#transceiver = toInstance(transceiver, RTCRtpTransceiver, 'transceiver');
  }

  get receiver(): RTCRtpReceiver {
    return this.#receiver;
  }

  get track(): MediaStreamTrack {
    return this.#track;
  }

  get streams(): readonly MediaStream[] {
    return this.#streams;
  }

  get transceiver(): RTCRtpTransceiver {
    return this.#transceiver;
  }
}

defineInterface(RTCTrackEvent);
