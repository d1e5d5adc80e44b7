/** ICE servers in Link headers (RFC 9725 section 4.6, and RFC 8288 for the grammar). */
import type { RTCIceServer } from '../api';
import { checkConfiguration, present } from '../internal';

/** A link's target, a parameter, or the comma that ends a link. */
const PART = /<([^<>]*)>|([^\s<>,;="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,;"]*)))?|,/gs;

function checked(iceServers: RTCIceServer[]): RTCIceServer[] {
  return checkConfiguration({ iceServers }).iceServers;
}

function isUsable(server: RTCIceServer): boolean {
  try {
    checked([server]);
    return true;
  } catch {
    return false;
  }
}

/** A header value for each URL. */
export function writeIceLinks(servers: RTCIceServer[]): string[] {
  return checked(servers).flatMap(({ urls, username, credential }) => {
    const parameters = Object.entries(present({ rel: 'ice-server', username, credential })).map(
      ([name, value = '']) => `${name}="${value.replace(/["\\]/g, '\\$&')}"`,
    );
    return [urls].flat().map((url) => {
      const link = [`<${url.trim()}>`, ...parameters].join('; ');
      if (/^[ -~]+$/.test(link)) return link;
      throw new TypeError('An ICE server in a Link header takes only printable ASCII characters');
    });
  });
}

/** Leaves out other links, and servers that a connection would refuse. */
export function parseIceLinks(header: string | string[] = []): RTCIceServer[] {
  const links: { urls: string; parameters: Map<string, string> }[] = [];
  let parameters: Map<string, string> | undefined;
  for (const [, urls, name, quoted, bare] of [header].flat().join().matchAll(PART)) {
    if (name === undefined) {
      parameters = new Map();
      if (urls !== undefined) links.push({ urls, parameters });
    } else if (!parameters?.has(name.toLowerCase())) {
      parameters?.set(name.toLowerCase(), quoted?.replace(/\\(.)/gs, '$1') ?? bare ?? '');
    }
  }
  return links
    .filter(({ parameters }) => /(^|\s)ice-server(\s|$)/i.test(parameters.get('rel') ?? ''))
    .map(({ urls, parameters }) =>
      present({
        urls,
        username: parameters.get('username'),
        credential: parameters.get('credential'),
      }),
    )
    .filter(isUsable);
}
