/** What crosses the WebSocket. */
import type { RTCIceCandidateInit } from '../api';
import { expected, present, toDictionary, toEnum } from '../internal';
import { KvsError } from './errors';
import { fieldsOf, parseFields, textOf, type Fields } from './json';
import { isName } from './options';

export type KvsMessage =
  { type: 'offer' | 'answer'; sdp: string } | { type: 'candidate'; candidate: RTCIceCandidateInit };

/** @internal */
export type Incoming =
  | { kind: 'message'; message: KvsMessage; clientId: string | undefined }
  | { kind: 'garbage'; error: KvsError; clientId: string | undefined }
  | { kind: 'refusal'; error: KvsError; correlationId: string | undefined }
  | { kind: 'go-away' }
  | { kind: 'reconnect-ice-server' };

/** The service's "10K" of base64, read the stricter way. */
const MAX_PAYLOAD_LENGTH = 10_000;
const MAX_JSON_BYTES = (MAX_PAYLOAD_LENGTH / 4) * 3;
const MAX_CANDIDATE_BYTES = 2048;

const ACTIONS = { offer: 'SDP_OFFER', answer: 'SDP_ANSWER', candidate: 'ICE_CANDIDATE' } as const;
const TYPES = ['offer', 'answer', 'candidate'] as const;

function payloadOf(message: KvsMessage): Buffer {
  const content =
    message.type === 'candidate' ? message.candidate : { type: message.type, sdp: message.sdp };
  return Buffer.from(JSON.stringify(content));
}

/** @internal */
export function fits(message: KvsMessage): boolean {
  return payloadOf(message).length <= MAX_JSON_BYTES;
}

/** @internal */
export function checkMessage(value: KvsMessage): KvsMessage {
  const fields: Fields = toDictionary(value, 'message');
  const type = toEnum(fields.type, TYPES, 'message.type');
  const [name, text] =
    type === 'candidate'
      ? ['candidate.candidate', fieldsOf(fields.candidate).candidate]
      : ['sdp', fields.sdp];
  if (typeof text !== 'string') throw new TypeError(expected(`message.${name}`, 'a string', text));
  return value;
}

/** @internal */
export function encode(
  message: KvsMessage,
  recipientClientId: string | undefined,
  correlationId: string,
): string {
  const messagePayload = payloadOf(message).toString('base64');
  if (messagePayload.length > MAX_PAYLOAD_LENGTH) {
    const size = `${messagePayload.length} characters of base64`;
    const problem = `The ${message.type} takes ${size}, and the limit is ${MAX_PAYLOAD_LENGTH}`;
    throw new KvsError('MessageTooLarge', problem);
  }
  const action = ACTIONS[message.type];
  return JSON.stringify({ action, messagePayload, recipientClientId, correlationId });
}

function decodePayload(type: KvsMessage['type'], payload: unknown): KvsMessage | undefined {
  const bytes = Buffer.from(textOf(payload) ?? '', 'base64');
  const { sdp, candidate, sdpMid, sdpMLineIndex, usernameFragment } = parseFields(bytes);
  if (type !== 'candidate') return typeof sdp === 'string' ? { type, sdp } : undefined;
  if (typeof candidate !== 'string' || bytes.length > MAX_CANDIDATE_BYTES) return undefined;
  return {
    type,
    candidate: present({
      candidate,
      sdpMid: textOf(sdpMid),
      sdpMLineIndex: typeof sdpMLineIndex === 'number' ? sdpMLineIndex : undefined,
      usernameFragment: textOf(usernameFragment),
    }),
  };
}

function decodeStatus(fields: Fields): Incoming | undefined {
  const status = Number(textOf(fields.statusCode) ?? 0) || undefined;
  if (fields.success === true || (status && status < 300)) return undefined;
  const code = isName(fields.errorType) ? fields.errorType : 'MessageRefused';
  const detail = textOf(fields.description) ?? 'no reason given';
  const error = new KvsError(code, `The service refused a message: ${code}: ${detail}`, status);
  return { kind: 'refusal', error, correlationId: textOf(fields.correlationId) };
}

/**
 * Undefined for what needs no action: empty frames, acknowledgements and types yet to be invented.
 * @internal
 */
export function decode(frame: Buffer): Incoming | undefined {
  const { messageType, messagePayload, senderClientId, statusResponse } = parseFields(frame);
  if (messageType === 'GO_AWAY') return { kind: 'go-away' };
  if (messageType === 'RECONNECT_ICE_SERVER') return { kind: 'reconnect-ice-server' };
  if (messageType === 'STATUS_RESPONSE') return decodeStatus(fieldsOf(statusResponse));
  const type = TYPES.find((known) => ACTIONS[known] === messageType);
  const clientId = textOf(senderClientId);
  if (!type || (clientId !== undefined && !isName(clientId))) return undefined;
  const message = decodePayload(type, messagePayload);
  if (message) return { kind: 'message', message, clientId };
  const problem = `The ${type} from ${clientId ?? 'the other end'} is malformed`;
  return { kind: 'garbage', error: new KvsError('InvalidMessage', problem), clientId };
}
