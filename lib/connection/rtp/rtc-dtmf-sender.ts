import { requireArgument, toText, toUint32 } from '../../platform/arguments';
import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { DtmfSender } from './dtmf-sender';
import type { RTCDTMFToneChangeEvent } from './rtc-dtmf-tone-change-event';

export interface RTCDTMFSenderEventMap {
  tonechange: RTCDTMFToneChangeEvent;
}

export class RTCDTMFSender extends TypedEventTarget<RTCDTMFSenderEventMap> {
  declare ontonechange: EventHandler<this, RTCDTMFToneChangeEvent>;

  readonly #sender: DtmfSender;

  /** @internal */
  constructor(key: typeof internal, sender: DtmfSender) {
    checkConstructor(key);
    super();
    this.#sender = sender;
  }

  get canInsertDTMF(): boolean {
    return this.#sender.canInsert;
  }

  get toneBuffer(): string {
    return this.#sender.buffer;
  }

  insertDTMF(tones: string, duration = 100, interToneGap = 70): void {
    requireArgument(arguments.length, 'tones');
    this.#sender.insert(toText(tones), toUint32(duration), toUint32(interToneGap));
  }
}

defineEventTarget(RTCDTMFSender, ['tonechange']);
