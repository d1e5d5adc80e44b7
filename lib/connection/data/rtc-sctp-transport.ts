import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { RTCDtlsTransport } from '../transport/rtc-dtls-transport';

export type RTCSctpTransportState = 'connecting' | 'connected' | 'closed';

export interface RTCSctpTransportEventMap {
  statechange: Event;
}

/** What an RTCSctpTransport shows. */
export interface SctpState {
  transport: { dtls: RTCDtlsTransport };
  state: RTCSctpTransportState;
  maxMessageSize: number;
  maxChannels: number | null;
}

export class RTCSctpTransport extends TypedEventTarget<RTCSctpTransportEventMap> {
  declare onstatechange: EventHandler<this>;

  readonly #sctp: SctpState;

  /** @internal */
  constructor(key: typeof internal, sctp: SctpState) {
    checkConstructor(key);
    super();
    this.#sctp = sctp;
  }

  get transport(): RTCDtlsTransport {
    return this.#sctp.transport.dtls;
  }

  get state(): RTCSctpTransportState {
    return this.#sctp.state;
  }

  get maxMessageSize(): number {
    return this.#sctp.maxMessageSize;
  }

  get maxChannels(): number | null {
    return this.#sctp.maxChannels;
  }
}

defineEventTarget(RTCSctpTransport, ['statechange']);
