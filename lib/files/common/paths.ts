/** File names, and what the system says about them. */
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { expected } from '../../internal';

export function checkPath(path: unknown, name: string, expectation = 'a path'): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw new TypeError(expected(name, expectation, path));
}

/** Whole, since the end of a path says the most, and on one line. */
export function showPath(path: string): string {
  return JSON.stringify(path);
}

export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Such as 'permission denied', without the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno = 0 } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? error.message;
}
