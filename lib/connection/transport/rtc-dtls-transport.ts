import { TypedEventTarget, type EventHandler } from '../../platform/event-target';
import { defineEventTarget } from '../../platform/events';
import { checkConstructor, type internal } from '../../platform/interface';
import type { RTCErrorEvent } from '../../platform/rtc-error-event';
import type { RTCIceTransport } from './rtc-ice-transport';

export type RTCDtlsTransportState = 'new' | 'connecting' | 'connected' | 'closed' | 'failed';

export interface RTCDtlsTransportEventMap {
  statechange: Event;
  error: RTCErrorEvent;
}

/** What an RTCDtlsTransport shows. */
interface DtlsTransportView {
  readonly ice: RTCIceTransport;
  readonly dtlsState: RTCDtlsTransportState;
  readonly remoteCertificate: Uint8Array | undefined;
}

export class RTCDtlsTransport extends TypedEventTarget<RTCDtlsTransportEventMap> {
  declare onstatechange: EventHandler<this>;
  declare onerror: EventHandler<this, RTCErrorEvent>;

  readonly #transport: DtlsTransportView;

  /** @internal */
  constructor(key: typeof internal, transport: DtlsTransportView) {
    checkConstructor(key);
    super();
    this.#transport = transport;
  }

  get iceTransport(): RTCIceTransport {
    return this.#transport.ice;
  }

  get state(): RTCDtlsTransportState {
    return this.#transport.dtlsState;
  }

  getRemoteCertificates(): ArrayBuffer[] {
    const certificate = this.#transport.remoteCertificate;
    return certificate ? [new Uint8Array(certificate).buffer] : [];
  }
}

defineEventTarget(RTCDtlsTransport, ['statechange', 'error']);
