import { isIPv4 } from 'node:net';

/** Whether a name or an address can mean nothing but this machine. */
export function isLoopback(host: string): boolean {
  return /^(localhost|::1|\[::1\])$/i.test(host) || (isIPv4(host) && host.startsWith('127.'));
}
