import { requireArgument, toText, toUint32 } from '../../platform/arguments';
import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { RTCDTMFToneChangeEvent } from './rtc-dtmf-tone-change-event';
import type { TonePlayer } from './tone-player';

export interface RTCDTMFSenderEventMap {
  tonechange: RTCDTMFToneChangeEvent;
}

export class RTCDTMFSender extends TypedEventTarget<RTCDTMFSenderEventMap> {
  declare ontonechange: EventHandler<this, RTCDTMFToneChangeEvent>;

  readonly #player: TonePlayer;

  /** @internal */
  constructor(key: typeof internal, player: TonePlayer) {
    checkConstructor(key);
    super();
    this.#player = player;
  }

  get canInsertDTMF(): boolean {
    return this.#player.sender.canSendTones;
  }

  get toneBuffer(): string {
    return this.#player.buffer;
  }

  insertDTMF(tones: string, duration = 100, interToneGap = 70): void {
    requireArgument(arguments.length, 'tones');
    this.#player.insert(toText(tones), toUint32(duration), toUint32(interToneGap));
  }
}

defineEventTarget(RTCDTMFSender, ['tonechange']);
