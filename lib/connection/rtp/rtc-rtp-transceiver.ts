import { toList, toText } from '../../platform/arguments';
import { checkConstructor, defineInterface, type internal } from '../../platform/interface';
import { DIRECTIONS } from '../../sdp/direction';
import { toCodec } from './capabilities';
import type { RTCRtpCodec, RTCRtpTransceiverDirection } from './parameters';
import type { RTCRtpReceiver } from './rtc-rtp-receiver';
import type { RTCRtpSender } from './rtc-rtp-sender';
import type { Transceiver } from './transceiver';

export class RTCRtpTransceiver {
  readonly #transceiver: Transceiver;

  /** @internal */
  constructor(key: typeof internal, transceiver: Transceiver) {
    checkConstructor(key);
    this.#transceiver = transceiver;
  }

  get mid(): string | null {
    return this.#transceiver.mid;
  }

  get sender(): RTCRtpSender {
    return this.#transceiver.sender.api;
  }

  get receiver(): RTCRtpReceiver {
    return this.#transceiver.receiver.api;
  }

  get direction(): RTCRtpTransceiverDirection {
    return this.#transceiver.stopping ? 'stopped' : this.#transceiver.direction;
  }

  set direction(value: RTCRtpTransceiverDirection) {
    const text = toText(value);
    const direction = DIRECTIONS.find((known) => known === text);
    // An attribute ignores a string that is not in its enumeration.
    if (!direction && text !== 'stopped') return;
    this.#transceiver.checkNotStopping();
    if (!direction) throw new TypeError('To stop a transceiver, call stop()');
    this.#transceiver.setDirection(direction);
  }

  get currentDirection(): RTCRtpTransceiverDirection | null {
    return this.#transceiver.stopped ? 'stopped' : this.#transceiver.currentDirection;
  }

  stop(): void {
    this.#transceiver.requestStop();
  }

  setCodecPreferences(codecs: RTCRtpCodec[]): void {
    this.#transceiver.setCodecPreferences(toList(codecs, 'codecs').map(toCodec));
  }
}

defineInterface(RTCRtpTransceiver);
