/** What requests and responses have in common. */
import type { IncomingMessage } from 'node:http';
import { expected } from '../internal';

export const SDP_TYPE = 'application/sdp';
export const FRAGMENT_TYPE = 'application/trickle-ice-sdpfrag';

/** A browser's offer of audio and video takes about 8 KiB. */
export const MAX_BODY_BYTES = 128 * 1024;

/** Resolves with undefined as soon as the body is known to be too long. The rest is discarded. */
export function readBody(message: IncomingMessage, maxBytes: number): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    if (Number(message.headers['content-length']) > maxBytes) resolve(undefined);
    message.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > maxBytes) resolve(undefined);
      else chunks.push(chunk);
    });
    message.on('end', () => resolve(Buffer.concat(chunks).toString()));
    message.on('error', reject);
  });
}

/** The error does not show the token. */
export function checkToken(token: unknown): string {
  if (typeof token !== 'string') throw new TypeError(expected('token', 'a string', token));
  // One that was read from a file ends in a line break.
  const trimmed = token.trim();
  if (/^[ -~]+$/.test(trimmed)) return trimmed;
  throw new TypeError('A token is one or more printable ASCII characters');
}

/** RFC 9725 section 4.4.1 asks for an attribute that other peers have no use for. */
export function withMuxOnly(sdp: string): string {
  return sdp.replace(/^a=rtcp-mux\r\n/gm, '$&a=rtcp-mux-only\r\n');
}
