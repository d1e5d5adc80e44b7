import {
  nullable,
  optional,
  required,
  toDictionary,
  toText,
  toUint16,
} from '../../platform/arguments';
import type { EventInit } from '../../platform/event-target';
import { defineInterface } from '../../platform/interface';

export interface RTCPeerConnectionIceErrorEventInit extends EventInit {
  address?: string | null;
  port?: number | null;
  url?: string;
  errorCode: number;
  errorText?: string;
}

export class RTCPeerConnectionIceErrorEvent extends Event {
  readonly #address: string | null;
  readonly #port: number | null;
  readonly #url: string;
  readonly #errorCode: number;
  readonly #errorText: string;

  constructor(type: string, init: RTCPeerConnectionIceErrorEventInit) {
    super(type, init);
    const members = toDictionary(init, 'init');
    this.#address = nullable(members.address, toText);
    this.#port = nullable(members.port, toUint16);
    this.#url = optional(members.url, toText) ?? '';
    this.#errorCode = toUint16(required(members.errorCode, 'errorCode'));
    this.#errorText = optional(members.errorText, toText) ?? '';
  }

  get address(): string | null {
    return this.#address;
  }

  get port(): number | null {
    return this.#port;
  }

  get url(): string {
    return this.#url;
  }

  get errorCode(): number {
    return this.#errorCode;
  }

  get errorText(): string {
    return this.#errorText;
  }
}

defineInterface(RTCPeerConnectionIceErrorEvent);
