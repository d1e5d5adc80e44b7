import { optional, toDictionary, toEnum, toText } from '../../platform/arguments';
import { defineInterface } from '../../platform/interface';

const SDP_TYPES = ['offer', 'pranswer', 'answer', 'rollback'] as const;

export type RTCSdpType = (typeof SDP_TYPES)[number];

export interface RTCSessionDescriptionInit {
  type: RTCSdpType;
  sdp?: string;
}

export interface RTCLocalSessionDescriptionInit {
  type?: RTCSdpType;
  sdp?: string;
}

export function toSdpType(value: unknown): RTCSdpType {
  return toEnum(value, SDP_TYPES, 'type');
}

export function toDescriptionInit(value?: RTCLocalSessionDescriptionInit): {
  type?: RTCSdpType;
  sdp: string;
} {
  const { type, sdp } = toDictionary(value, 'description');
  return { type: optional(type, toSdpType), sdp: optional(sdp, toText) ?? '' };
}

export class RTCSessionDescription {
  readonly #type: RTCSdpType;
  readonly #sdp: string;

  constructor(init: RTCSessionDescriptionInit) {
    const { type, sdp } = toDescriptionInit(init);
    this.#type = toSdpType(type);
    this.#sdp = sdp;
  }

  get type(): RTCSdpType {
    return this.#type;
  }

  get sdp(): string {
    return this.#sdp;
  }

  toJSON(): Required<RTCSessionDescriptionInit> {
    return { type: this.#type, sdp: this.#sdp };
  }
}

defineInterface(RTCSessionDescription);
