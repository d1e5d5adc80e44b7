/** The loaded addon, and the delivery of its events to the objects they are about. */
import { queueTask } from '../platform/tasks';
import type { NativeId } from './binding';
import type { FailureEvent, NativeEvent } from './events';
import { loadBinding } from './load';

export const addon = loadBinding();

export interface NativeListener<E = never> {
  handleEvent(event: E): void;
  handleMessage?(message: string | ArrayBuffer): void;
}

type AnyListener = NativeListener<NativeEvent>;

const listeners = new Map<NativeId, AnyListener | WeakRef<AnyListener>>();
const collected = new FinalizationRegistry<NativeId>(unsubscribe);

/** Keeps the listener alive until `unsubscribe`. */
export function subscribe(id: NativeId, listener: NativeListener): void {
  listeners.set(id, listener);
}

/** For what garbage collection may close. */
export function subscribeWeakly(id: NativeId, listener: NativeListener): void {
  listeners.set(id, new WeakRef(listener));
  collected.register(listener, id);
}

export function unsubscribe(id: NativeId): void {
  listeners.delete(id);
}

function listenerOf(id: NativeId): AnyListener | undefined {
  const entry = listeners.get(id);
  return entry instanceof WeakRef ? entry.deref() : entry;
}

const READABLE = { type: 'readable' } as const;

function deliverEvent(target: NativeId, event: NativeEvent): void {
  listenerOf(target)?.handleEvent(event);
}

function deliverMessage(channel: NativeId, message: string | ArrayBuffer): void {
  listenerOf(channel)?.handleMessage?.(message);
}

function queueFailure(connection: NativeId, { transports }: FailureEvent): void {
  const reason = 'out of memory';
  const message = 'the connection has failed, as there was no memory for one of its events';
  queueEvent(connection, { type: 'warning', code: 'out-of-memory', message });
  queueEvent(connection, { type: 'sctpclosed', error: reason });
  for (const transport of transports) {
    queueEvent(transport, { type: 'dtlsstate', state: 'failed', reason, fingerprintMismatch: false });
  }
}

function queueEvent(target: NativeId, event: NativeEvent | FailureEvent): void {
  if (event.type === 'failed') return queueFailure(target, event);
  queueTask(deliverEvent, target, event);
  // A channel that the peer opened fires `open` too, and before its first message.
  if (event.type === 'datachannel') queueEvent(event.channel, { type: 'channelopen' });
}

function queueMessages(channel: NativeId, ...messages: (string | ArrayBuffer)[]): void {
  for (const message of messages) queueTask(deliverMessage, channel, message);
}

function queueSent(channel: NativeId, bytes: number, messages: number): void {
  queueEvent(channel, { type: 'sent', bytes, messages });
}

function queueReadable(...readers: NativeId[]): void {
  for (const reader of readers) queueEvent(reader, READABLE);
}

/**
 * Each event is a task of its own, so code that awaits one is listening again before the next.
 * The next batch waits in the addon's bounded queues until this one has been delivered.
 */
function takeBatch(): void {
  if (addon.takeEvents(queueEvent, queueMessages, queueSent, queueReadable)) queueTask(takeBatch);
}

addon.listen(takeBatch);
