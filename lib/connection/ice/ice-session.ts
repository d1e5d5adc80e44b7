import type { NativeConnection, NativeId } from '../../native/binding';
import { queueTask } from '../../platform/tasks';
import { sameCredentials, type IceCredentials } from '../../sdp/model';
import type { Configuration } from '../configuration/configuration';
import type { CandidateReporter } from './candidate-reporter';
import { RemoteCandidates } from './remote-candidates';
import type { RTCIceCandidate } from './rtc-ice-candidate';
import { ServerLookup } from './server-lookup';

const DEFAULT_GATHER_TIMEOUT_MS = 3000;
/** The code that the W3C specification gives to a server that cannot be reached. */
const UNREACHABLE = 701;

/** What decides which candidates a session gathers. */
export interface GatherOptions {
  addresses: string[];
  configuration: Configuration;
}

/** One generation of ICE on a transport. A restart begins the next. */
export class IceSession {
  readonly localCandidates: RTCIceCandidate[] = [];
  gathered = false;
  remote: RemoteCandidates | undefined;

  readonly #native: NativeConnection;
  readonly #transport: NativeId;
  readonly #mdnsAddresses: string[];
  readonly #serverLookup: ServerLookup;

  constructor(
    native: NativeConnection,
    transport: NativeId,
    readonly credentials: IceCredentials,
    { addresses, configuration }: GatherOptions,
    reporter: CandidateReporter,
  ) {
    this.#native = native;
    this.#transport = transport;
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
        skipped: (url, reason) => reporter.serverSkipped(url, reason),
        unreachable: (url, errorText) =>
          queueTask(() => reporter.serverFailed({ url, errorCode: UNREACHABLE, errorText })),
      },
    );
  }

  setRemote(credentials: IceCredentials, controlling: boolean): RemoteCandidates {
    if (this.remote && sameCredentials(this.remote.credentials, credentials)) return this.remote;
    const native = this.#native;
    this.remote?.cancelLookups();
    native.setRemoteIce(this.#transport, { ...credentials, controlling });
    this.remote = new RemoteCandidates(credentials, this.#mdnsAddresses, {
      add: (candidate) => native.addRemoteCandidate(this.#transport, candidate),
      end: () => native.endRemoteCandidates(this.#transport),
    });
    return this.remote;
  }

  /** Also times out the DNS lookups, whose own timer may be just behind the addon's. */
  markGathered(): void {
    this.gathered = true;
    this.#serverLookup.timeOut();
  }

  /** Call before starting another session: the addon would give it this one's late results. */
  endLookups(): void {
    this.#serverLookup.finish();
    this.remote?.cancelLookups();
  }
}
