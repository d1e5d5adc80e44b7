import type { RTCPeerConnection } from '../api';
import { checkInteger, defineInterface, toDictionary } from '../internal';
import { KvsError } from './errors';
import { KvsParticipant, type KvsParticipantOptions } from './participant';
import { PeerManager } from './peer-manager';

const MOST_VIEWERS = 10_000;
/** The service lets three viewers a second connect, so this is ten seconds of them. */
const MAX_CONNECTING = 32;

export interface KvsMasterOptions extends KvsParticipantOptions {
  /** The default is 100. The service's own limit counts only viewers whose socket is open. */
  maxViewers?: number;
}

/** Answers every viewer of a channel with the same tracks, and cleans up after each. */
export class KvsMaster extends KvsParticipant {
  readonly #peerManager: PeerManager;
  readonly #maxViewers: number;
  readonly #storage: boolean;

  constructor(options: KvsMasterOptions) {
    super({ ...options, role: 'master' });
    const given = toDictionary(options, 'options');
    this.#maxViewers = checkInteger(given.maxViewers ?? 100, 1, MOST_VIEWERS, 'maxViewers');
    this.#storage = given.storage ?? false;
    this.#peerManager = new PeerManager(this, this.signaling, given, (clientId) =>
      clientId === undefined ? this.#storage : this.#makeRoom(clientId),
    );
    const kinds = new Set(this.#peerManager.stream.getTracks().map(({ kind }) => kind));
    if (this.#storage && kinds.size < 2) {
      throw new TypeError('A storage session needs an H.264 track and an Opus track');
    }
  }

  /** By client id, those that are still connecting included. */
  get viewers(): Map<string, RTCPeerConnection> {
    return new Map(this.#viewerPeers().map(([clientId, peer]) => [clientId, peer.connection]));
  }

  /** Resolves when viewers can reach the master, and rejects as the signalling client's does. */
  connect(): Promise<void> {
    const connected = this.signaling.connect();
    if (this.#storage) this.#peerManager.maintain(() => this.signaling.joinStorageSession());
    return connected;
  }

  #viewerPeers() {
    return [...this.#peerManager.peers].flatMap(([id, peer]) => (id ? [[id, peer] as const] : []));
  }

  /**
   * Evicts the oldest viewer that is still connecting, so that stalled ones cannot keep others out.
   */
  #makeRoom(clientId: string): boolean {
    const others = this.#viewerPeers().flatMap(([id, peer]) => (id === clientId ? [] : peer));
    const connecting = others.filter(({ connectedAt }) => connectedAt === undefined);
    if (others.length < this.#maxViewers && connecting.length < MAX_CONNECTING) return true;
    if (connecting[0]) {
      connecting[0].close('replaced');
      return true;
    }
    const problem = `The viewer ${clientId} was not answered: maxViewers is ${this.#maxViewers}`;
    this.#peerManager.report(new KvsError('TooManyViewers', problem), clientId);
    return false;
  }
}

defineInterface(KvsMaster);
