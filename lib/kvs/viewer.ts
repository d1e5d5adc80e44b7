import type { RTCPeerConnection } from '../api';
import { defineInterface, MEDIA_KINDS, toDictionary, type MediaKind } from '../internal';
import { KvsError } from './errors';
import { checkFlag } from './options';
import { KvsParticipant, type KvsParticipantOptions } from './participant';
import { PeerManager } from './peer-manager';
import { defer, type Deferred } from './waiting';

export interface KvsViewerOptions extends KvsParticipantOptions {
  /** This viewer's name on the channel. The default is a random one. */
  clientId?: string;
  /** Whether to ask the master for audio. The default is true. */
  audio?: boolean;
  /** Whether to ask the master for video. The default is true. */
  video?: boolean;
}

/** Keeps a connection to a channel's master, and makes a new one whenever it ends. */
export class KvsViewer extends KvsParticipant {
  readonly #peerManager: PeerManager;
  readonly #wanted: Record<MediaKind, boolean>;
  readonly #storage: boolean;
  #connected: Deferred<RTCPeerConnection> | undefined;

  constructor(options: KvsViewerOptions) {
    super({ ...options, role: 'viewer' });
    const given = toDictionary(options, 'options');
    this.#wanted = {
      audio: checkFlag(given.audio, true, 'audio'),
      video: checkFlag(given.video, true, 'video'),
    };
    this.#storage = given.storage ?? false;
    this.#peerManager = new PeerManager(this, this.signaling, given, () => true);
    if (this.#storage && this.#peerManager.stream.getVideoTracks().length > 0) {
      throw new TypeError('A viewer of a storage session may send only audio');
    }
    this.on('connection', ({ connection }) => {
      connection.on('connectionstatechange', () => {
        if (connection.connectionState !== 'connected') return;
        this.#connected?.resolve(connection);
        this.#connected = undefined;
      });
    });
    this.signaling.on('statechange', () => {
      if (this.signaling.state !== 'closed') return;
      this.#connected?.reject(new DOMException('The viewer was closed', 'AbortError'));
    });
  }

  /** The present one, which may still be connecting. */
  get connection(): RTCPeerConnection | null {
    return this.#peerManager.peers.get(undefined)?.connection ?? null;
  }

  /** Resolves when media can flow, so it waits for a master. It rejects as the client's does. */
  async connect(): Promise<RTCPeerConnection> {
    if (this.connection?.connectionState === 'connected') return this.connection;
    const { promise } = (this.#connected ??= defer());
    const signalling = this.signaling.connect();
    this.#peerManager.maintain(() =>
      this.#storage ? this.signaling.joinStorageSession() : this.#call(),
    );
    await signalling;
    return promise;
  }

  #call(): void {
    const peer = this.#peerManager.open(undefined, (connection) => {
      for (const kind of MEDIA_KINDS) {
        const sending = connection.getTransceivers().filter((t) => t.sender.track?.kind === kind);
        if (!this.#wanted[kind]) for (const each of sending) each.direction = 'sendonly';
        else if (sending.length === 0) connection.addTransceiver(kind, { direction: 'recvonly' });
      }
    });
    if (peer.closed) return;
    peer.connection.on('negotiationneeded', () => {
      if (peer.described) this.#peerManager.renewIceServers(peer);
      peer.offer();
    });
    void peer.ended.then((reason) => {
      if (reason !== 'timeout' || peer.described) return;
      this.#peerManager.report(new KvsError('NoAnswer', 'No master has answered the offer'));
    });
  }
}

defineInterface(KvsViewer);
