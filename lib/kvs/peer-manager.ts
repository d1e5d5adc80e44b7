/** Routes a channel's messages to peer connections, which it creates and closes. */
import { MediaStream, MediaStreamTrack, type RTCPeerConnection } from '../api';
import {
  checkConfiguration,
  checkInteger,
  fireWith,
  toInstance,
  toList,
  type Configuration,
} from '../internal';
import { KvsError, toKvsError } from './errors';
import type { SdpMessage } from './sdp-limit';
import { Inbox } from './inbox';
import type { KvsParticipantEventMap as Events, KvsParticipantOptions } from './participant';
import { Peer } from './peer';
import { readRemoteDescription, type RemoteDescription } from './remote-description';
import type { KvsMessageEvent, KvsSignalingClient } from './signaling-client';
import { ServiceBackoff, createLifetime, pause } from './waiting';

const MAX_CONNECT_TIMEOUT_MS = 600_000;

/** Undefined for the master and for the storage session. */
type ClientId = string | undefined;

/** Whether an offer from that client may create a connection. */
type Admission = (clientId: ClientId) => boolean;

export class PeerManager {
  /** The oldest first. */
  readonly peers = new Map<ClientId, Peer>();
  readonly stream: MediaStream;
  readonly #target: EventTarget;
  readonly #signaling: KvsSignalingClient;
  readonly #admits: Admission;
  readonly #configuration: Configuration;
  readonly #connectTimeoutMs: number;
  readonly #lifetime = createLifetime();
  readonly #inbox = new Inbox((offer, clientId) => {
    this.#guard(clientId, () => this.#takeOffer(offer, clientId));
  });
  #maintaining = false;

  constructor(
    target: EventTarget,
    signaling: KvsSignalingClient,
    { tracks = [], configuration, connectTimeoutMs = 30_000 }: Partial<KvsParticipantOptions>,
    admits: Admission,
  ) {
    this.#target = target;
    this.#signaling = signaling;
    this.#admits = admits;
    this.stream = new MediaStream(
      toList(tracks, 'tracks').map((track) => toInstance(track, MediaStreamTrack, 'a track')),
    );
    this.#configuration = checkConfiguration(configuration);
    const name = 'connectTimeoutMs';
    this.#connectTimeoutMs = checkInteger(connectTimeoutMs, 1, MAX_CONNECT_TIMEOUT_MS, name);

    signaling.on('message', (event) => this.#guard(event.clientId, () => this.#route(event)));
    signaling.on('error', ({ error, clientId }) => this.report(error, clientId));
    signaling.on('statechange', () => signaling.state === 'closed' && this.#close());
  }

  get closed(): boolean {
    return this.#lifetime.signal.aborted;
  }

  report(error: KvsError, clientId?: string): void {
    if (!this.closed) this.#fire('error', { error, clientId });
  }

  /**
   * Replaces any other connection to that client. `prepare` runs before the `connection` event,
   * whose listeners may close the connection.
   */
  open(clientId: ClientId, prepare?: (connection: RTCPeerConnection) => void): Peer {
    const peer: Peer = new Peer(this.#currentConfiguration(), this.#connectTimeoutMs, {
      send: (message, signal) => this.#signaling.send(message, { clientId, signal }),
      error: (error) => this.report(error, clientId),
      closed: (reason) => {
        if (this.peers.get(clientId) !== peer) return;
        this.peers.delete(clientId);
        this.#fire('connectionclose', { ...about, reason });
      },
    });
    const { connection } = peer;
    const about = { connection, clientId };
    this.peers.get(clientId)?.close('replaced');
    if (this.closed) {
      peer.close('closed');
      return peer;
    }
    this.peers.set(clientId, peer);
    connection.on('track', ({ track, streams }) => {
      this.#fire('track', { ...about, track, streams });
    });
    connection.on('warning', ({ code, message }) => {
      this.#fire('warning', { ...about, code, message });
    });
    for (const track of this.stream.getTracks()) connection.addTrack(track, this.stream);
    prepare?.(connection);
    this.#fire('connection', about);
    return peer;
  }

  /** Call before an ICE restart: the TURN credentials that the connection began with expire. */
  renewIceServers({ connection }: Peer): void {
    const { iceServers } = this.#currentConfiguration();
    connection.setConfiguration({ ...connection.getConfiguration(), iceServers });
  }

  /** Keeps a connection to the master or the storage session, by calling `start` when there is none. */
  maintain(start: () => unknown): void {
    if (this.#maintaining) return;
    this.#maintaining = true;
    void this.#keepCalling(start);
  }

  async #keepCalling(start: () => unknown): Promise<void> {
    const backoff = new ServiceBackoff();
    do {
      try {
        await this.#signaling.connect();
        if (!this.peers.has(undefined) && !this.closed) await start();
      } catch (error) {
        this.report(toKvsError(error, 'NegotiationFailed'));
      }
      for (let peer; (peer = this.peers.get(undefined));) {
        await peer.ended;
        backoff.resetIfStable(peer.connectedAt);
      }
    } while (await pause(backoff.next(), this.#lifetime.signal));
  }

  #route({ message, clientId }: KvsMessageEvent): void {
    if (message.type === 'candidate') {
      // It may be for this connection, or for one whose offer has not been taken yet.
      this.#inbox.addCandidate(clientId, message.candidate);
      this.peers.get(clientId)?.addCandidate(message.candidate);
    } else if (message.type === 'offer') {
      this.#inbox.addOffer(clientId, this.#read(message));
    } else {
      this.#takeAnswer(message, clientId);
    }
  }

  #read(message: SdpMessage): RemoteDescription {
    try {
      return readRemoteDescription(message);
    } catch (error) {
      const problem = `The ${message.type} cannot be used: ${(error as Error).message}`;
      throw new KvsError('InvalidMessage', problem);
    }
  }

  #takeOffer(offer: RemoteDescription, clientId: ClientId): void {
    const peer = this.peers.get(clientId);
    if (peer?.continues(offer)) {
      if (peer.restartsIce(offer)) this.renewIceServers(peer);
      this.#accept(peer, offer, clientId);
    } else if (this.#admits(clientId)) {
      this.#accept(this.open(clientId), offer, clientId);
    }
  }

  #takeAnswer(message: SdpMessage, clientId: ClientId): void {
    const peer = this.peers.get(clientId);
    if (peer?.connection.signalingState !== 'have-local-offer') return;
    const answer = this.#read(message);
    // AWS's sample master makes a new connection for every offer.
    if (peer.described && !peer.continues(answer)) peer.close('replaced');
    else this.#accept(peer, answer, clientId);
  }

  #accept(peer: Peer, description: RemoteDescription, clientId: ClientId): void {
    if (peer.closed) return;
    peer.accept(description);
    for (const candidate of this.#inbox.takeCandidates(clientId)) peer.addCandidate(candidate);
  }

  /** One TURN server is enough, and a channel has few allocations to give. */
  #currentConfiguration(): Configuration {
    const servers = this.#signaling.getIceServers();
    const turn = servers.find(({ credential }) => credential);
    const chosen = servers.filter((server) => server === turn || !server.credential);
    return { ...this.#configuration, iceServers: [...chosen, ...this.#configuration.iceServers] };
  }

  #guard(clientId: ClientId, run: () => void): void {
    try {
      run();
    } catch (error) {
      this.report(toKvsError(error, 'NegotiationFailed'), clientId);
    }
  }

  #fire<Type extends keyof Events>(type: Type, fields: Omit<Events[Type], keyof Event>): void {
    fireWith<Events[Type]>(this.#target, type, fields);
  }

  #close(): void {
    this.#lifetime.abort();
    this.#inbox.clear();
    for (const peer of this.peers.values()) peer.close('closed');
  }
}
