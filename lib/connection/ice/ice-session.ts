import type { Connection } from '../connection';
import type { NativeId } from '../../native/binding';
import { queueTask } from '../../platform/tasks';
import { sameCredentials, type IceCredentials } from '../../sdp/model';
import { RemoteCandidates } from './remote-candidates';
import type { RTCIceCandidate } from './rtc-ice-candidate';
import {
  RTCPeerConnectionIceErrorEvent,
  type RTCPeerConnectionIceErrorEventInit,
} from './rtc-peer-connection-ice-error-event';
import { ServerLookup } from './server-lookup';

const DEFAULT_GATHER_TIMEOUT_MS = 3000;
/** The code that the W3C specification gives to a server that cannot be reached. */
const UNREACHABLE = 701;

/** One generation of ICE on a transport. A restart begins the next. */
export class IceSession {
  readonly localCandidates: RTCIceCandidate[] = [];
  gathered = false;
  remote: RemoteCandidates | undefined;

  readonly #connection: Connection;
  readonly #transport: NativeId;
  readonly #mdnsAddresses: string[];
  readonly #serverLookup: ServerLookup;

  constructor(
    connection: Connection,
    transport: NativeId,
    readonly credentials: IceCredentials,
    addresses: string[],
  ) {
    this.#connection = connection;
    this.#transport = transport;
    const { native, configuration } = connection;
    const { network = {}, iceServers, iceTransportPolicy } = configuration;
    const { iceLite = false, gatherTimeoutMs = DEFAULT_GATHER_TIMEOUT_MS } = network;
    const [minPort, maxPort] = network.portRange ?? [0, 0];
    const relayOnly = iceTransportPolicy === 'relay';
    this.#mdnsAddresses = iceLite || relayOnly ? [] : addresses;

    native.startIce(transport, {
      ...credentials,
      addresses,
      announcedAddresses: network.announcedAddresses ?? [],
      minPort,
      maxPort,
      udpPort: network.udpPort ?? 0,
      tcpPort: network.tcpPort ?? 0,
      lite: iceLite,
      relayOnly,
      gatherTimeoutMs,
    });
    this.#serverLookup = new ServerLookup(
      iceLite ? [] : iceServers,
      { ca: [network.ca ?? []].flat().map(String), timeoutMs: gatherTimeoutMs },
      {
        found: (server) => native.addIceServer(transport, server),
        done: () => native.endIceServers(transport),
        skipped: (url, reason) => connection.warnOnce('ice-server-skipped', `${url}: ${reason}`),
        unreachable: (url, errorText) =>
          queueTask(() => this.reportError({ url, errorCode: UNREACHABLE, errorText })),
      },
    );
  }

  setRemote(credentials: IceCredentials, controlling: boolean): RemoteCandidates {
    if (this.remote && sameCredentials(this.remote.credentials, credentials)) return this.remote;
    const { native } = this.#connection;
    this.remote?.cancelLookups();
    native.setRemoteIce(this.#transport, { ...credentials, controlling });
    this.remote = new RemoteCandidates(credentials, this.#mdnsAddresses, {
      add: (candidate) => native.addRemoteCandidate(this.#transport, candidate),
      end: () => native.endRemoteCandidates(this.#transport),
    });
    return this.remote;
  }

  /** The addon has a deadline of its own, which may pass just before that of the lookups. */
  markGathered(): void {
    this.gathered = true;
    this.#serverLookup.timeOut();
  }

  reportError(error: RTCPeerConnectionIceErrorEventInit): void {
    if (this.#connection.closed) return;
    this.#connection.api.dispatchEvent(
      new RTCPeerConnectionIceErrorEvent('icecandidateerror', error),
    );
  }

  /** The addon's ICE commands go to the newest session, so lookups end before another starts. */
  endLookups(): void {
    this.#serverLookup.finish();
    this.remote?.cancelLookups();
  }
}
