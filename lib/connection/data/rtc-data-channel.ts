import {
  MAX_UINT32,
  requireArgument,
  toText,
  toUnsigned,
  viewBytes,
} from '../../platform/arguments';
import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { RTCPriorityType } from '../../platform/priority';
import type { RTCErrorEvent } from '../../platform/rtc-error-event';
import type { Channel } from './channel';

export type RTCDataChannelState = 'connecting' | 'open' | 'closing' | 'closed';
export type BinaryType = 'arraybuffer' | 'blob';

/** A MessageEvent. Binary data is of the channel's `binaryType`. */
export interface DataChannelMessageEvent extends Event {
  readonly data: string | ArrayBuffer | Blob;
}

export interface RTCDataChannelEventMap {
  open: Event;
  message: DataChannelMessageEvent;
  bufferedamountlow: Event;
  error: RTCErrorEvent;
  closing: Event;
  close: Event;
}

export class RTCDataChannel extends TypedEventTarget<RTCDataChannelEventMap> {
  declare onopen: EventHandler<this>;
  declare onmessage: EventHandler<this, DataChannelMessageEvent>;
  declare onbufferedamountlow: EventHandler<this>;
  declare onerror: EventHandler<this, RTCErrorEvent>;
  declare onclosing: EventHandler<this>;
  declare onclose: EventHandler<this>;

  readonly #channel: Channel;

  /** @internal */
  constructor(key: typeof internal, channel: Channel) {
    checkConstructor(key);
    super();
    this.#channel = channel;
  }

  get label(): string {
    return this.#channel.options.label;
  }

  get ordered(): boolean {
    return this.#channel.options.ordered;
  }

  get priority(): RTCPriorityType {
    return this.#channel.options.priority;
  }

  get maxPacketLifeTime(): number | null {
    return this.#channel.options.maxPacketLifeTime ?? null;
  }

  get maxRetransmits(): number | null {
    return this.#channel.options.maxRetransmits ?? null;
  }

  get protocol(): string {
    return this.#channel.options.protocol;
  }

  get negotiated(): boolean {
    return this.#channel.options.negotiated;
  }

  get id(): number | null {
    return this.#channel.options.streamId ?? null;
  }

  get readyState(): RTCDataChannelState {
    return this.#channel.state;
  }

  get bufferedAmount(): number {
    return this.#channel.bufferedBytes;
  }

  get bufferedAmountLowThreshold(): number {
    return this.#channel.lowThreshold;
  }

  set bufferedAmountLowThreshold(bytes: number) {
    this.#channel.lowThreshold = toUnsigned(bytes, MAX_UINT32, 'bufferedAmountLowThreshold');
  }

  get binaryType(): BinaryType {
    return this.#channel.binaryType;
  }

  set binaryType(value: BinaryType) {
    const type = toText(value);
    if (type === 'arraybuffer' || type === 'blob') this.#channel.binaryType = type;
  }

  send(data: string | Blob | ArrayBuffer | ArrayBufferView): void {
    requireArgument(arguments.length, 'data');
    if (typeof data === 'string') this.#channel.send(data);
    else this.#channel.send(viewBytes(data) ?? (data instanceof Blob ? data : toText(data)));
  }

  /** What has been sent is still delivered. */
  close(): void {
    this.#channel.close();
  }
}

defineEventTarget(RTCDataChannel, [
  'open',
  'message',
  'bufferedamountlow',
  'error',
  'closing',
  'close',
]);
