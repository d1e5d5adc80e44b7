import { toDictionary, toInstance } from '../../platform/arguments';
import type { EventInit } from '../../platform/event-target';
import { defineInterface } from '../../platform/interface';
import { RTCDataChannel } from './rtc-data-channel';

export interface RTCDataChannelEventInit extends EventInit {
  channel: RTCDataChannel;
}

export class RTCDataChannelEvent extends Event {
  readonly #channel: RTCDataChannel;

  constructor(type: string, init: RTCDataChannelEventInit) {
    super(type, init);
    this.#channel = toInstance(toDictionary(init, 'init').channel, RTCDataChannel, 'channel');
  }

  get channel(): RTCDataChannel {
    return this.#channel;
  }
}

defineInterface(RTCDataChannelEvent);
