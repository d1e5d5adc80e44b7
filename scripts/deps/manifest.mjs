// native/dependencies.json pins every C library. A key is the name of Debian's source package.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/**
 * @typedef {object} Pin
 * @property {string} version
 * @property {string} sha256 of the archive, or with `hashedPaths` of those files
 * @property {string[]} [hashedPaths] for a library whose archive differs from one place to the
 *   next, as a git snapshot or one that Debian repacks does. Nothing else of it is built.
 * @property {string} upstream an address, with `{version}` or a snapshot's `{commit}`
 * @property {string} debianSuite
 * @property {string} licence its SPDX identifier
 * @property {string[]} licenceFiles
 */
/** @typedef {Pin & { name: string }} Library */

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MANIFEST = `${ROOT}native/dependencies.json`;

/** @returns {Library[]} */
export function readManifest(path = MANIFEST) {
  /** @type {(text: string) => Record<string, Pin>} */
  const parse = JSON.parse;
  return Object.entries(parse(readFileSync(path, 'utf8'))).map(([name, pin]) => ({ name, ...pin }));
}

/** @param {Library} library */
export function upstreamUrl({ upstream, version }) {
  const commit = version.slice(version.lastIndexOf('.') + 1);
  return upstream.replaceAll('{version}', version).replaceAll('{commit}', commit);
}

/** @param {string} a @param {string} b */
export const compareVersions = (a, b) => a.localeCompare(b, 'en', { numeric: true });

/** @param {string} version @param {string} pinned */
export function isNewerPatchRelease(version, pinned) {
  const [series, pinnedSeries] = [version, pinned].map(
    (each) => /^(\d+\.\d+)\.\d+$/.exec(each)?.[1],
  );
  return series !== undefined && series === pinnedSeries && compareVersions(version, pinned) > 0;
}
