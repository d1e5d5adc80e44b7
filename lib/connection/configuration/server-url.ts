/** STUN and TURN URLs (RFC 7064 and RFC 7065). */
import { isIPv6 } from 'node:net';
import { MAX_UINT16 } from '../../platform/arguments';
import { domError, quote } from '../../platform/errors';

export interface ServerUrl {
  relay: boolean;
  /** 'dtls' is valid, but we cannot use it. */
  protocol: 'udp' | 'tcp' | 'tls' | 'dtls';
  /** A name, or an IP address without brackets. */
  host: string;
  port: number;
}

const PLAIN_PORT = 3478;
const SECURE_PORT = 5349;
/** Twice what the longest DNS name needs. */
const MAX_URL_LENGTH = 512;

const GRAMMAR =
  /^(?<service>stun|turn)(?<secure>s?):(?:\[(?<ipv6>[^\]]+)\]|(?<name>[^\s\0:/?#@[\]\\<>^|%]+))(?::(?<port>\d+))?(?:\?transport=(?<transport>udp|tcp))?$/;

export function parseServerUrl(url: string): ServerUrl {
  if (url.length > MAX_URL_LENGTH) {
    throw domError(
      'SyntaxError',
      `An ICE server URL may have at most ${MAX_URL_LENGTH} characters`,
    );
  }
  const parts = GRAMMAR.exec(url.trim().toLowerCase())?.groups ?? {};
  const { service, secure, ipv6, name, transport } = parts;
  const host = ipv6 !== undefined && isIPv6(ipv6) ? ipv6 : name;
  const port = Number(parts.port ?? (secure ? SECURE_PORT : PLAIN_PORT));
  if (!host || port < 1 || port > MAX_UINT16 || (service === 'stun' && transport)) {
    const forms = 'stun:host[:port] or turn:host[:port][?transport=udp|tcp], or their secure forms';
    throw domError('SyntaxError', `The ICE server URL ${quote(url)} is not ${forms}`);
  }
  const plain = transport === 'tcp' ? 'tcp' : 'udp';
  const encrypted = transport === 'udp' ? 'dtls' : 'tls';
  return { relay: service === 'turn', protocol: secure ? encrypted : plain, host, port };
}
