/** One connection that is negotiated over the channel, from its first offer to its end. */
import {
  RTCPeerConnection,
  type RTCConfiguration,
  type RTCDtlsTransport,
  type RTCIceCandidateInit,
} from '../api';
import { afterClose, formatsOf, type Format } from '../internal';
import { toKvsError, type KvsError } from './errors';
import { fitPayloadLimit, type SdpMessage } from './sdp-limit';
import type { KvsMessage } from './messages';
import type { KvsCloseReason } from './participant';
import type { RemoteDescription } from './remote-description';
import { createLifetime, defer } from './waiting';

/** For each ICE session. A browser on a host with many interfaces has a few dozen. */
const MAX_CANDIDATES = 128;

export interface PeerHost {
  send(message: KvsMessage, signal: AbortSignal): Promise<void>;
  error(error: KvsError): void;
  closed(reason: KvsCloseReason): void;
}

export class Peer {
  readonly connection: RTCPeerConnection;
  closed = false;
  /** Undefined if it has never been connected. */
  connectedAt: number | undefined;
  readonly #host: PeerHost;
  readonly #ended = defer<KvsCloseReason>();
  readonly #deadline: NodeJS.Timeout;
  readonly #timeoutMs: number;
  /** A renegotiation's offer and candidates, resent until answered in case the socket lost them. */
  #unanswered: { messages: KvsMessage[]; timer: NodeJS.Timeout } | undefined;
  /** Cancels the sending of a queued description, when there is a newer one. */
  #sending = new AbortController();
  /** Cancels the sending of queued candidates, when the other end restarts ICE. */
  #gathering = createLifetime();
  #remote: RemoteDescription | undefined;
  #candidatesLeft = MAX_CANDIDATES;
  /** Steps run in order, so that candidates follow their description in both directions. */
  #steps = Promise.resolve();

  constructor(configuration: RTCConfiguration, connectTimeoutMs: number, host: PeerHost) {
    this.#host = host;
    this.#timeoutMs = connectTimeoutMs;
    this.connection = afterClose(new RTCPeerConnection(configuration), () => this.close('closed'));
    this.#deadline = setTimeout(() => this.close('timeout'), connectTimeoutMs);
    this.connection.on('connectionstatechange', () => this.#stateChanged());
    this.connection.on('icecandidate', ({ candidate }) => {
      if (!candidate?.candidate) return;
      const message = { type: 'candidate', candidate: candidate.toJSON() } as const;
      this.#step(() => {
        this.#unanswered?.messages.push(message);
        this.#send(message, this.#gathering.signal);
      });
    });
  }

  get ended(): Promise<KvsCloseReason> {
    return this.#ended.promise;
  }

  /** Whether it has had a description from the other end. */
  get described(): boolean {
    return this.#remote !== undefined;
  }

  /** Whether the description is from the same connection at the other end as the last one. */
  continues({ identity }: RemoteDescription): boolean {
    return identity === this.#remote?.identity;
  }

  restartsIce({ iceSession }: RemoteDescription): boolean {
    return iceSession !== this.#remote?.iceSession;
  }

  offer(): void {
    this.#step(async () => {
      if (this.connection.signalingState !== 'stable') return;
      await this.#describe(await this.connection.createOffer());
    });
  }

  accept(remote: RemoteDescription): void {
    const restarts = this.restartsIce(remote);
    if (restarts) this.#candidatesLeft = MAX_CANDIDATES;
    this.#remote = remote;
    this.#step(async () => {
      await this.connection.setRemoteDescription(remote);
      this.#stopRepeating();
      if (remote.type !== 'offer') return;
      if (restarts) {
        this.#gathering.abort();
        this.#gathering = createLifetime();
      }
      await this.#describe(await this.connection.createAnswer());
    });
  }

  addCandidate(candidate: RTCIceCandidateInit): void {
    if (!this.#remote || this.#candidatesLeft-- <= 0) return;
    // AWS's C SDK names the mid "0", whatever the description has.
    const init = this.#remote.mids.includes(candidate.sdpMid ?? '')
      ? candidate
      : { ...candidate, sdpMid: null, sdpMLineIndex: candidate.sdpMLineIndex ?? 0 };
    // A stale or malformed candidate is ignored, and does not fail the connection.
    this.#step(() => this.connection.addIceCandidate(init).catch(() => {}));
  }

  close(reason: KvsCloseReason): void {
    if (this.closed) return;
    this.closed = true;
    this.#gathering.abort();
    this.#sending.abort();
    clearTimeout(this.#deadline);
    this.#stopRepeating();
    this.connection.close();
    this.#ended.resolve(reason);
    this.#host.closed(reason);
  }

  #step(run: () => void | Promise<void>): void {
    this.#steps = this.#steps.then(run).catch((error) => {
      if (this.closed) return;
      this.#host.error(toKvsError(error, 'NegotiationFailed'));
      // Media that flows is not given up for a renegotiation that went wrong.
      if (this.connectedAt === undefined) this.close('failed');
    });
  }

  async #describe(created: { type: string; sdp: string }): Promise<void> {
    const description = fitPayloadLimit(created as SdpMessage, (mid) => this.#formatsFor(mid));
    await this.connection.setLocalDescription(description);
    this.#sendInstead([description]);
    if (description.type !== 'offer' || this.connectedAt === undefined) return;
    // The offer before may have been rolled back, and so never answered.
    this.#stopRepeating();
    const messages = [description];
    const timer = setInterval(() => this.#sendInstead(messages), this.#timeoutMs);
    this.#unanswered = { messages, timer };
  }

  #sendInstead(messages: KvsMessage[]): void {
    this.#sending.abort();
    this.#sending = createLifetime();
    for (const message of messages) this.#send(message, this.#sending.signal);
  }

  #stopRepeating(): void {
    clearInterval(this.#unanswered?.timer);
    this.#unanswered = undefined;
  }

  /** A new section of an offer has no transceiver yet, and may be that of any track. */
  #formatsFor(mid: string): Format[] {
    const owner = this.connection.getTransceivers().find((each) => each.mid === mid);
    const senders = owner ? [owner.sender] : this.connection.getSenders();
    return senders.flatMap(({ track }) => (track ? formatsOf(track) : []));
  }

  /** Does not wait for the message's turn, so that steps never pile up behind a lost socket. */
  #send(message: KvsMessage, signal: AbortSignal): void {
    if (this.closed) return;
    this.#host.send(message, signal).catch((error: Error) => {
      if (signal.aborted || this.closed) return;
      if (message.type === 'candidate') this.#host.error(toKvsError(error, 'NegotiationFailed'));
      else this.#step(() => Promise.reject(error));
    });
  }

  #stateChanged(): void {
    const { connectionState } = this.connection;
    if (connectionState === 'failed') return this.close('failed');
    if (connectionState !== 'connected' || this.connectedAt !== undefined) return;
    this.connectedAt = performance.now();
    clearTimeout(this.#deadline);
    // KVS has no message for hanging up, so the peer's DTLS close_notify stands for one.
    const closeIfLeft = () => {
      if (this.#transports().every(({ state }) => state === 'closed')) this.close('left');
    };
    for (const transport of this.#transports()) transport.on('statechange', closeIfLeft);
    closeIfLeft();
  }

  #transports(): RTCDtlsTransport[] {
    const users = [...this.connection.getSenders(), this.connection.sctp];
    return [...new Set(users.flatMap((user) => user?.transport ?? []))];
  }
}
