import { subscribe, unsubscribe, type NativeListener } from '../../native/addon';
import type { NativeConnection, NativeId } from '../../native/binding';
import type { ChannelEvent } from '../../native/events';
import { domError } from '../../platform/errors';
import { fire } from '../../platform/events';
import { internal } from '../../platform/interface';
import { RTCError } from '../../platform/rtc-error';
import { RTCErrorEvent } from '../../platform/rtc-error-event';
import { queueTask } from '../../platform/tasks';
import { BlobQueue } from './blob-queue';
import type { ChannelOptions } from './channel-init';
import { RTCDataChannel, type BinaryType, type RTCDataChannelState } from './rtc-data-channel';

const MAX_BUFFERED_BYTES = 16 * 1024 * 1024;
/** Bounds the cost of very small messages, and of empty ones. */
const MAX_BUFFERED_MESSAGES = 262_144;

function byteLength(message: string | Uint8Array | ArrayBuffer): number {
  return typeof message === 'string' ? Buffer.byteLength(message) : message.byteLength;
}

export function channelFailure(message: string): RTCError {
  return new RTCError({ errorDetail: 'data-channel-failure' }, message);
}

/** What a channel needs of the association that it belongs to. */
export interface ChannelOwner {
  readonly maxMessageSize: number;
  readonly counters: { dataChannelsOpened: number; dataChannelsClosed: number };
  forget(channel: Channel): void;
}

/** The state behind an RTCDataChannel. */
export class Channel implements NativeListener<ChannelEvent> {
  readonly api: RTCDataChannel = new RTCDataChannel(internal, this);
  readonly counters = { messagesSent: 0, bytesSent: 0, messagesReceived: 0, bytesReceived: 0 };
  state: RTCDataChannelState = 'connecting';
  binaryType: BinaryType = 'arraybuffer';
  bufferedBytes = 0;
  lowThreshold = 0;

  readonly #owner: ChannelOwner;
  readonly #native: NativeConnection;
  #nativeId: NativeId = 0;
  #attached = false;
  #openFired = false;
  #bufferedMessages = 0;
  #blobs: BlobQueue | undefined;

  /** @param serial Names the channel in statistics. */
  constructor(
    native: NativeConnection,
    owner: ChannelOwner,
    readonly options: ChannelOptions,
    readonly serial: number,
  ) {
    this.#owner = owner;
    this.#native = native;
  }

  /** On a reliable channel, the messages that are held up by the reading of a Blob. */
  get reliableBlobs(): BlobQueue | undefined {
    const { maxRetransmits, maxPacketLifeTime } = this.options;
    return (maxRetransmits ?? maxPacketLifeTime) === undefined ? this.#blobs : undefined;
  }

  /** A channel that is already open is moving to a new association, and sends no DCEP OPEN. */
  open(streamId: number): void {
    const negotiated = this.options.negotiated || this.state === 'open';
    this.attach(this.#native.openChannel({ ...this.options, streamId, negotiated }));
  }

  /** The association has gone. The channel can be opened on another unless it has lost messages. */
  detach(discarded: ReadonlySet<NativeId>): void {
    if (!this.#attached) return;
    this.#attached = false;
    unsubscribe(this.#nativeId);
    const lost = this.#bufferedMessages > 0 || discarded.has(this.#nativeId);
    if (!lost && this.state !== 'closing') return;
    this.#setState('closing');
    const error = channelFailure('The transport was replaced while messages were queued');
    queueTask(() => this.announceClosed(lost ? error : undefined));
  }

  attach(nativeId: NativeId): void {
    this.#nativeId = nativeId;
    this.#attached = true;
    subscribe(nativeId, this);
  }

  send(message: string | Uint8Array | Blob): void {
    if (this.state !== 'open') {
      throw domError('InvalidStateError', `The channel is ${this.state}, not open`);
    }
    const isBlob = typeof message !== 'string' && !(message instanceof Uint8Array);
    const bytes = isBlob ? message.size : byteLength(message);
    this.#checkRoomFor(bytes);

    if (this.#blobs) this.#blobs.add(message);
    else if (isBlob) this.#blobs = this.#queueBehind(message);
    else this.#native.send(this.#nativeId, message);
    this.bufferedBytes += bytes;
    this.#bufferedMessages++;
  }

  close(): void {
    if (this.state === 'closing' || this.state === 'closed') return;
    this.#setState('closing');
    if (!this.#attached) queueTask(() => this.announceClosed());
    else if (!this.#blobs) this.#native.closeChannel(this.#nativeId);
  }

  announceClosed(error?: RTCError): void {
    if (this.state === 'closed') return;
    this.closeSilently();
    if (error) this.api.dispatchEvent(new RTCErrorEvent('error', { error }));
    fire(this.api, 'close');
  }

  closeSilently(): void {
    this.#setState('closed');
    this.#blobs?.cancel();
    if (this.#attached) unsubscribe(this.#nativeId);
    this.#owner.forget(this);
  }

  /** A channel that the peer opened can send from its `datachannel` event on. */
  markOpen(): void {
    if (this.state === 'connecting') this.#setState('open');
  }

  handleEvent(event: ChannelEvent): void {
    switch (event.type) {
      case 'channelopen':
        this.markOpen();
        if (this.state !== 'open' || this.#openFired) return;
        this.#openFired = true;
        return fire(this.api, 'open');
      case 'sent':
        return this.#sent(event.bytes, event.messages);
      case 'channelclosing':
        if (this.state === 'closing') return;
        this.#setState('closing');
        return fire(this.api, 'closing');
      case 'channelclose':
        return this.announceClosed(event.error ? channelFailure(event.error) : undefined);
    }
  }

  handleMessage(message: string | ArrayBuffer): void {
    if (this.state !== 'open') return;
    this.counters.messagesReceived++;
    this.counters.bytesReceived += byteLength(message);
    const asBlob = this.binaryType === 'blob' && typeof message !== 'string';
    this.api.dispatchEvent(
      new MessageEvent('message', { data: asBlob ? new Blob([message]) : message }),
    );
  }

  #setState(state: RTCDataChannelState): void {
    const { counters } = this.#owner;
    if (state === 'open') counters.dataChannelsOpened++;
    else if (this.state === 'open') counters.dataChannelsClosed++;
    this.state = state;
  }

  #checkRoomFor(bytes: number): void {
    const { maxMessageSize } = this.#owner;
    if (bytes > maxMessageSize) {
      throw new TypeError(
        `A message of ${bytes} bytes is over the maxMessageSize of ${maxMessageSize}`,
      );
    }
    if (
      this.bufferedBytes + bytes > MAX_BUFFERED_BYTES ||
      this.#bufferedMessages >= MAX_BUFFERED_MESSAGES
    ) {
      const limit = `${MAX_BUFFERED_BYTES} bytes or ${MAX_BUFFERED_MESSAGES} messages`;
      throw domError(
        'OperationError',
        `The send queue is full at ${limit}: await bufferedamountlow`,
      );
    }
  }

  #queueBehind(blob: Blob): BlobQueue {
    return new BlobQueue(blob, {
      transmit: (message) => this.#native.send(this.#nativeId, message),
      drained: () => {
        this.#blobs = undefined;
        if (this.state === 'closing') this.#native.closeChannel(this.#nativeId);
      },
      failed: (reason) => {
        this.#setState('closing');
        this.#native.closeChannel(this.#nativeId);
        this.api.dispatchEvent(new RTCErrorEvent('error', { error: channelFailure(reason) }));
      },
    });
  }

  #sent(bytes: number, messages: number): void {
    const wasAbove = this.bufferedBytes > this.lowThreshold;
    this.bufferedBytes -= bytes;
    this.#bufferedMessages -= messages;
    this.counters.bytesSent += bytes;
    this.counters.messagesSent += messages;
    if (wasAbove && this.bufferedBytes <= this.lowThreshold) fire(this.api, 'bufferedamountlow');
  }
}
