import { randomUUID } from 'node:crypto';
import type { Agent } from 'node:http';
import {
  checkInteger,
  expected,
  optional,
  parseServerUrl,
  toDictionary,
  toEnum,
} from '../internal';
import { toCredentials, type KvsCredentialProvider, type KvsCredentials } from './credentials';

export type KvsRole = 'master' | 'viewer';

export interface KvsChannelOptions {
  /** The name or the ARN of a signalling channel. */
  channel: string;
  /** Needed with a name. An ARN holds its own. */
  region?: string;
  /** There is no default: neither the environment nor any file is read. */
  credentials: KvsCredentials | KvsCredentialProvider;
  /** Whether to create a named channel that does not exist. The default is false. */
  createChannel?: boolean;
  /** Whether media goes through the channel's storage session. The default is false. */
  storage?: boolean;
  /** The URL of the control plane, in place of the region's. */
  endpoint?: string;
  /** A `stun:` URL in place of the region's, or null for none. */
  stunUrl?: string | null;
  /** Whether to fetch TURN servers. The default is true. */
  turn?: boolean;
  /** Whether the default hosts are those that also have IPv6. The default is false. */
  dualStack?: boolean;
  /** For every request and the WebSocket: a proxy, or other roots to trust. */
  agent?: Agent;
  /** A socket that leaves two pings unanswered is replaced. The default is 10,000. */
  pingIntervalMs?: number;
}

export interface KvsSignalingClientOptions extends KvsChannelOptions {
  role: KvsRole;
  /** A viewer's name on the channel. The default is a random one. */
  clientId?: string;
}

/** @internal */
export interface Settings {
  role: KvsRole;
  clientId: string | undefined;
  channel: { ChannelName: string } | { ChannelARN: string };
  region: string;
  credentials: KvsCredentials | KvsCredentialProvider;
  createChannel: boolean;
  storage: boolean;
  endpoint: URL;
  stunUrl: string | null;
  turn: boolean;
  agent: Agent | undefined;
  pingIntervalMs: number;
}

const NAME = /^[\w.-]{1,256}$/;
const NAME_RULE = "1 to 256 letters, digits, '_', '.' or '-'";
const ARN = /^arn:[a-z\d-]+:kinesisvideo:(?<region>[a-z\d-]+):\d+:channel\/[\w.-]{1,256}\/\d+$/;
const REGION = /^[a-z\d-]{1,63}$/;
/** Below the ten minutes after which the service closes an idle socket. */
const MAX_PING_INTERVAL_MS = 540_000;

/** @internal */
export function isName(value: unknown): value is string {
  return typeof value === 'string' && NAME.test(value);
}

/** @internal */
export function checkName(value: unknown, name: string): string {
  if (!isName(value)) throw new TypeError(expected(name, NAME_RULE, value));
  return value;
}

/** @internal */
export function checkFlag(value: unknown, fallback: boolean, name: string): boolean {
  if (value === undefined || typeof value === 'boolean') return value ?? fallback;
  throw new TypeError(expected(name, 'true or false', value));
}

function toClientId(role: KvsRole, value: unknown): string | undefined {
  if (role === 'master') {
    if (value !== undefined) throw new TypeError('Only a viewer has a clientId');
    return undefined;
  }
  const clientId = checkName(value ?? randomUUID(), 'clientId');
  if (/^aws_/i.test(clientId)) throw new TypeError('A clientId may not begin with AWS_');
  return clientId;
}

function toChannel(channel: unknown, given: unknown): Pick<Settings, 'channel' | 'region'> {
  const own = typeof channel === 'string' ? ARN.exec(channel)?.groups?.region : undefined;
  if (!own && !isName(channel)) {
    throw new TypeError(expected('channel', `a channel's ARN, or ${NAME_RULE}`, channel));
  }
  const region = given ?? own;
  if (typeof region !== 'string' || !REGION.test(region)) {
    throw new TypeError(expected('region', "an AWS region such as 'us-west-2'", region));
  }
  if (own && own !== region) throw new TypeError(`The channel is in ${own}, not in ${region}`);
  const text = String(channel);
  return { channel: own ? { ChannelARN: text } : { ChannelName: text }, region };
}

/** Does not quote the value, which may hold a password. */
function toEndpoint(value: string): URL {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new TypeError('Expected endpoint to be an https: or http: URL without a user or password');
}

function toStunUrl(value: unknown): string | null {
  if (value === null || (typeof value === 'string' && !parseServerUrl(value).relay)) return value;
  throw new TypeError(expected('stunUrl', 'a stun: URL or null', value));
}

function toCredentialSource(value: unknown): Settings['credentials'] {
  const source =
    typeof value === 'function' ? (value as KvsCredentialProvider) : toCredentials(value);
  if (source) return source;
  throw new TypeError('Expected credentials to be { accessKeyId, secretAccessKey } or a provider');
}

function toAgent(value: Agent): Agent {
  if (typeof value === 'object' && value !== null && 'addRequest' in value) return value;
  throw new TypeError('Expected agent to be an Agent of node:http or node:https');
}

function domainOf(region: string, dualStack: boolean): string {
  if (region.startsWith('cn-')) {
    return dualStack ? 'api.amazonwebservices.com.cn' : 'amazonaws.com.cn';
  }
  return dualStack ? 'api.aws' : 'amazonaws.com';
}

/** @internal */
export function toSettings(options: KvsSignalingClientOptions): Settings {
  const given = toDictionary(options, 'options');
  const role = toEnum(given.role, ['master', 'viewer'] as const, 'role');
  const { channel, region } = toChannel(given.channel, given.region);
  const createChannel = checkFlag(given.createChannel, false, 'createChannel');
  if (createChannel && 'ChannelARN' in channel) {
    throw new TypeError('createChannel needs the name of a channel, not its ARN');
  }
  const domain = domainOf(region, checkFlag(given.dualStack, false, 'dualStack'));
  const host = `kinesisvideo.${region}.${domain}`;
  const { endpoint = `https://${host}`, stunUrl = `stun:stun.${host}:443` } = given;
  const { pingIntervalMs = 10_000 } = given;
  return {
    role,
    clientId: toClientId(role, given.clientId),
    channel,
    region,
    credentials: toCredentialSource(given.credentials),
    createChannel,
    storage: checkFlag(given.storage, false, 'storage'),
    endpoint: toEndpoint(endpoint),
    stunUrl: toStunUrl(stunUrl),
    turn: checkFlag(given.turn, true, 'turn'),
    agent: optional(given.agent, toAgent),
    pingIntervalMs: checkInteger(pingIntervalMs, 100, MAX_PING_INTERVAL_MS, 'pingIntervalMs'),
  };
}
