import type { ChannelSettings } from '../../native/settings';
import {
  MAX_UINT16,
  optional,
  present,
  toDictionary,
  toText,
  toUnsigned,
} from '../../platform/arguments';
import { expected } from '../../platform/errors';
import { DEFAULT_PRIORITY, toPriority, type RTCPriorityType } from '../../platform/priority';

export interface RTCDataChannelInit {
  ordered?: boolean;
  maxPacketLifeTime?: number;
  maxRetransmits?: number;
  protocol?: string;
  negotiated?: boolean;
  id?: number;
  /** Each step up doubles the channel's share of a busy connection. The default is 'low'. */
  priority?: RTCPriorityType;
}

/** A channel has no stream until the DTLS role is known, unless its user chose one. */
export type ChannelOptions = Omit<ChannelSettings, 'streamId'> & { streamId?: number };

const MAX_STREAM_ID = 65534;

/** A USVString: lone surrogates become U+FFFD, as they will on the wire. */
function toWellFormedText(value: unknown): string {
  return Buffer.from(toText(value)).toString();
}

export function toChannelOptions(label: string, init?: RTCDataChannelInit): ChannelOptions {
  const given = toDictionary(init, 'options');
  const uint16 = (key: 'maxPacketLifeTime' | 'maxRetransmits' | 'id') =>
    optional(given[key], (value) => toUnsigned(value, MAX_UINT16, key));
  const id = uint16('id');
  return present({
    label: toWellFormedText(label),
    protocol: optional(given.protocol, toWellFormedText) ?? '',
    ordered: optional(given.ordered, Boolean) ?? true,
    negotiated: Boolean(given.negotiated),
    maxPacketLifeTime: uint16('maxPacketLifeTime'),
    maxRetransmits: uint16('maxRetransmits'),
    priority: toPriority(given.priority) ?? DEFAULT_PRIORITY,
    streamId: given.negotiated ? id : undefined,
  });
}

export function checkChannelOptions(options: ChannelOptions): void {
  for (const key of ['label', 'protocol'] as const) {
    if (Buffer.byteLength(options[key]) > MAX_UINT16) {
      throw new TypeError(expected(key, `at most ${MAX_UINT16} bytes`, options[key]));
    }
  }
  if (options.maxPacketLifeTime !== undefined && options.maxRetransmits !== undefined) {
    throw new TypeError('A channel may have maxPacketLifeTime or maxRetransmits, but not both');
  }
  if (options.negotiated && (options.streamId ?? Infinity) > MAX_STREAM_ID) {
    const name = 'the id of a negotiated channel';
    throw new TypeError(expected(name, `0 to ${MAX_STREAM_ID}`, options.streamId));
  }
}
