import {
  isObject,
  optional,
  present,
  required,
  toDictionary,
  toEnum,
  toInstance,
  toList,
  toText,
  toUnsigned,
} from '../../platform/arguments';
import { domError, quote } from '../../platform/errors';
import { toNetworkSettings, type NetworkSettings } from './network-settings';
import { RTCCertificate } from './rtc-certificate';
import { parseServerUrl } from './server-url';

const BUNDLE_POLICIES = ['balanced', 'max-compat', 'max-bundle'] as const;
const TRANSPORT_POLICIES = ['relay', 'all'] as const;
const RTCP_MUX_POLICIES = ['require'] as const;
const MAX_POOL_SIZE = 255;
/** RFC 8489 section 14.3. */
const MAX_TURN_CREDENTIAL_BYTES = 509;

export type RTCBundlePolicy = (typeof BUNDLE_POLICIES)[number];
export type RTCIceTransportPolicy = (typeof TRANSPORT_POLICIES)[number];
export type RTCRtcpMuxPolicy = (typeof RTCP_MUX_POLICIES)[number];

export interface RTCIceServer {
  urls: string | string[];
  username?: string;
  credential?: string;
}

export interface RTCConfiguration {
  /** None by default: nothing is contacted unless asked for. */
  iceServers?: RTCIceServer[];
  iceTransportPolicy?: RTCIceTransportPolicy;
  bundlePolicy?: RTCBundlePolicy;
  rtcpMuxPolicy?: RTCRtcpMuxPolicy;
  certificates?: RTCCertificate[];
  iceCandidatePoolSize?: number;
  network?: NetworkSettings;
}

export type Configuration = Required<Omit<RTCConfiguration, 'network'>> &
  Pick<RTCConfiguration, 'network'>;

function toIceServer(value: RTCIceServer): RTCIceServer {
  const server = toDictionary(value, 'an ICE server');
  const urls = required(server.urls, 'the urls of an ICE server');
  return present({
    urls: isObject(urls) ? toList(urls, 'urls').map(toText) : [toText(urls)],
    username: optional(server.username, toText),
    credential: optional(server.credential, toText),
  });
}

/** Fills in the defaults, and shares nothing that the caller could change. */
export function toConfiguration(value: RTCConfiguration | undefined): Configuration {
  const {
    iceServers = [],
    iceTransportPolicy = 'all',
    bundlePolicy = 'balanced',
    rtcpMuxPolicy = 'require',
    certificates = [],
    iceCandidatePoolSize = 0,
    network,
  } = toDictionary(value, 'configuration');
  return present({
    iceServers: toList(iceServers, 'iceServers').map(toIceServer),
    iceTransportPolicy: toEnum(iceTransportPolicy, TRANSPORT_POLICIES, 'iceTransportPolicy'),
    bundlePolicy: toEnum(bundlePolicy, BUNDLE_POLICIES, 'bundlePolicy'),
    rtcpMuxPolicy: toEnum(rtcpMuxPolicy, RTCP_MUX_POLICIES, 'rtcpMuxPolicy'),
    certificates: toList(certificates, 'certificates').map((certificate) =>
      toInstance(certificate, RTCCertificate, 'a certificate'),
    ),
    iceCandidatePoolSize: toUnsigned(iceCandidatePoolSize, MAX_POOL_SIZE, 'iceCandidatePoolSize'),
    network: optional(network, toNetworkSettings),
  });
}

function checkIceServer({ urls, username, credential }: RTCIceServer): void {
  if (urls.length === 0) throw domError('SyntaxError', 'An ICE server has no URL');
  for (const url of [urls].flat()) {
    if (!parseServerUrl(url).relay) continue;
    const fits = (text?: string) => text && Buffer.byteLength(text) <= MAX_TURN_CREDENTIAL_BYTES;
    if (fits(username) && fits(credential)) continue;
    const needs = `a username and a credential of 1 to ${MAX_TURN_CREDENTIAL_BYTES} bytes`;
    throw domError('InvalidAccessError', `The TURN server ${quote(url)} needs ${needs}`);
  }
}

export function checkInitialConfiguration({ certificates, iceServers }: Configuration): void {
  if (certificates.some(({ expires }) => expires <= Date.now())) {
    throw domError('InvalidAccessError', 'A certificate has expired');
  }
  iceServers.forEach(checkIceServer);
}

/** Code that knows only the standard leaves out `network`, which then stays as it is. */
export function updatedConfiguration(
  old: Configuration,
  given: Configuration,
  hasSetLocalDescription: boolean,
): Configuration {
  const next = present({ ...given, network: given.network ?? old.network });
  const unchanged = {
    certificates:
      next.certificates.length === old.certificates.length &&
      next.certificates.every((certificate, index) => certificate === old.certificates[index]),
    bundlePolicy: next.bundlePolicy === old.bundlePolicy,
    iceCandidatePoolSize:
      !hasSetLocalDescription || next.iceCandidatePoolSize === old.iceCandidatePoolSize,
    'network.iceLite': !next.network?.iceLite === !old.network?.iceLite,
  };
  for (const [name, same] of Object.entries(unchanged)) {
    if (!same) throw domError('InvalidModificationError', `${name} cannot be changed`);
  }
  next.iceServers.forEach(checkIceServer);
  return next;
}
