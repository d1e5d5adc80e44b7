import { resolve } from 'node:path';
import { UsageError } from './values';

export const TEST_PATTERN = 'test-pattern';

/** Where an input is. `name` is for messages. */
export type InputLocation = { name: string } & (
  | { type: 'pattern' | 'stdin' }
  | { type: 'file'; path: string }
  | { type: 'rtsp'; url: string }
  | { type: 'device'; driver: string; device: string }
);

/** ffmpeg would take what follows one of these for a host or a path, and might print it. */
function escapePassword(url: string): string {
  return url.replace(/(?<=^\w+:\/\/[^:/]*:).*(?=@)/s, (password) =>
    password.replace(/[@/?#]/g, encodeURIComponent),
  );
}

/** Whatever is not clearly something else is a file, even if ffmpeg would see a protocol in it. */
export function locate(name: string): InputLocation {
  if (name === '') throw new UsageError('The input is an empty word');
  if (name === TEST_PATTERN) return { type: 'pattern', name: 'a test pattern' };
  if (name === '-' || name === '/dev/stdin') return { type: 'stdin', name: 'standard input' };
  if (/^\/dev\/(video\d+$|v4l\/)/.test(name)) {
    return { type: 'device', name, driver: 'v4l2', device: name };
  }
  const [, driver, device] = /^(v4l2|alsa|pulse|avfoundation):([^-].*)$/.exec(name) ?? [];
  if (driver && device) return { type: 'device', name, driver, device };

  const scheme = /^([a-z][a-z\d+.-]*):\/\//i.exec(name)?.[1]?.toLowerCase();
  if (!scheme) return { type: 'file', name, path: resolve(name) };
  if (scheme === 'rtsp' || scheme === 'rtsps') {
    return { type: 'rtsp', name, url: escapePassword(scheme + name.slice(scheme.length)) };
  }
  throw new UsageError(
    `${scheme}:// is not supported. Pipe it in: ffmpeg -i URL -c copy -f matroska - | weir-rtc …`,
  );
}
