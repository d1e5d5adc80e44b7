import { optional, requireArgument, toText } from '../../platform/arguments';
import type { EventInit } from '../../platform/event-target';
import { defineInterface } from '../../platform/interface';

export interface RTCDTMFToneChangeEventInit extends EventInit {
  tone?: string;
}

export class RTCDTMFToneChangeEvent extends Event {
  readonly #tone: string;

  constructor(type: string, init?: RTCDTMFToneChangeEventInit) {
    requireArgument(arguments.length, 'type');
    super(type, init ?? {});
    this.#tone = optional(init?.tone, toText) ?? '';
  }

  get tone(): string {
    return this.#tone;
  }
}

defineInterface(RTCDTMFToneChangeEvent);
