// Unpacks a library's archive, and tells its hash.
import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { run } from './run.mjs';

/** @import { Library } from './manifest.mjs' */

/** @param {string | Buffer} content */
export const sha256 = (content) => createHash('sha256').update(content).digest('hex');

/**
 * Resolves with a new folder of `scratch` that holds the source.
 * @param {Library} library
 * @param {string} archive
 * @param {string} scratch
 */
export async function unpack({ name, hashedPaths }, archive, scratch) {
  const folder = mkdtempSync(join(scratch, name));
  await run(['tar', '--extract', '--no-same-owner', '--file', archive, '--directory', folder]);
  const [first = '', ...others] = readdirSync(folder);
  const top = others.length === 0 ? join(folder, first) : folder;
  if (!hashedPaths) return top;

  const kept = mkdtempSync(join(scratch, name));
  for (const path of hashedPaths) {
    mkdirSync(dirname(join(kept, path)), { recursive: true });
    renameSync(join(top, path), join(kept, path));
  }
  return kept;
}

/**
 * What the manifest's `sha256` has to be.
 * @param {Library} library
 * @param {string} archive
 * @param {string} scratch
 */
export async function hashOf(library, archive, scratch) {
  if (!library.hashedPaths) return sha256(readFileSync(archive));
  const source = await unpack(library, archive, scratch);
  const lines = readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((path) => !lstatSync(join(source, path)).isDirectory())
    .sort()
    .map((path) => `${sha256(readFileSync(join(source, path)))}  ${path}\n`);
  return sha256(lines.join(''));
}
