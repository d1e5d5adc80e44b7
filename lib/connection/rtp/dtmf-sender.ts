import { domError, quote } from '../../platform/errors';
import { internal } from '../../platform/interface';
import { RTCDTMFSender } from './rtc-dtmf-sender';
import { RTCDTMFToneChangeEvent } from './rtc-dtmf-tone-change-event';

/** In the order of their event codes (RFC 4733 section 3.2). */
const TONES = '0123456789*#ABCD';
const PAUSE = ',';
const PAUSE_MS = 2000;
const MIN_DURATION_MS = 40;
const MIN_GAP_MS = 30;
const MAX_DURATION_OR_GAP_MS = 6000;

function clamp(ms: number, min: number): number {
  return Math.min(Math.max(ms, min), MAX_DURATION_OR_GAP_MS);
}

/** The audio sender whose RTP stream carries the tones. */
export interface DtmfCarrier {
  /** The specification's "determine if DTMF can be sent". */
  readonly canSendDtmf: boolean;
  /** Whether there is still a stream for the tones that are queued. */
  readonly sending: boolean;
  sendDtmf(eventCode: number, durationMs: number): void;
}

/** The state behind an RTCDTMFSender. */
export class DtmfSender {
  readonly api: RTCDTMFSender = new RTCDTMFSender(internal, this);
  buffer = '';

  readonly #carrier: DtmfCarrier;
  #durationMs = 0;
  #gapMs = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(carrier: DtmfCarrier) {
    this.#carrier = carrier;
  }

  get canInsert(): boolean {
    return this.#carrier.canSendDtmf;
  }

  insert(tones: string, durationMs: number, gapMs: number): void {
    if (!this.canInsert) {
      const needs = 'a connected call that sends a track and has negotiated telephone-event';
      throw domError('InvalidStateError', `Tones need ${needs}`);
    }
    if (/[^0-9a-d#*,]/i.test(tones)) {
      throw domError('InvalidCharacterError', `${quote(tones)} is not made of ${TONES}${PAUSE}`);
    }
    this.buffer = tones.toUpperCase();
    this.#durationMs = clamp(durationMs, MIN_DURATION_MS);
    this.#gapMs = clamp(gapMs, MIN_GAP_MS);
    if (tones !== '' && !this.#timer) this.#schedule(0);
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #schedule(delayMs: number): void {
    this.#timer = setTimeout(() => this.#playNext(), delayMs);
  }

  #playNext(): void {
    this.#timer = undefined;
    if (!this.#carrier.sending) return;
    const tone = this.buffer.charAt(0);
    this.buffer = this.buffer.slice(1);
    if (tone === PAUSE) {
      this.#schedule(PAUSE_MS);
    } else if (tone !== '') {
      this.#carrier.sendDtmf(TONES.indexOf(tone), this.#durationMs);
      this.#schedule(this.#durationMs + this.#gapMs);
    }
    this.api.dispatchEvent(new RTCDTMFToneChangeEvent('tonechange', { tone }));
  }
}
