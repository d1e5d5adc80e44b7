// Debian's source packages, from the mirrors that this machine uses. apt works in a private folder,
// so it needs no privileges and leaves the system as it is.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compareVersions } from './manifest.mjs';
import { run } from './run.mjs';

/** @import { Library } from './manifest.mjs' */
/**
 * @typedef {object} Offer
 * @property {string} version upstream's
 * @property {boolean} repacked by Debian, so that it is not upstream's archive
 * @property {() => Promise<string>} download resolves with the archive's path
 */
/** @typedef {(library: Library) => Promise<Offer[]>} Offers What a library's suite has, newest first. */

const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/** None without apt, or on a system that is not Debian. */
async function mirrors() {
  if (!existsSync(KEYRING)) return [];
  const release = /^VERSION_CODENAME=(\w+)/m.exec(readFileSync('/etc/os-release', 'utf8'))?.[1];
  const indexes = await run(['apt-get', 'update', '--print-uris']).catch(() => '');
  const pattern = new RegExp(`^'(\\S+)/dists/${release}(-security|)/InRelease'`, 'gm');
  return [...indexes.matchAll(pattern)].map(([, url = '', pocket = '']) => ({ url, pocket }));
}

/**
 * Fetches a suite's indexes, and resolves with the options that make apt use them.
 * @param {string} suite
 * @param {string} folder
 */
async function openSuite(suite, folder) {
  const lines = (await mirrors()).map(
    ({ url, pocket }) => `deb-src [signed-by=${KEYRING}] ${url} ${suite}${pocket} main\n`,
  );
  if (lines.length === 0) return undefined;
  mkdirSync(join(folder, 'lists/partial'), { recursive: true });
  writeFileSync(join(folder, 'sources.list'), lines.join(''));
  const options = Object.entries({
    'Dir::Etc::SourceList': join(folder, 'sources.list'),
    'Dir::Etc::SourceParts': '/dev/null',
    'Dir::State::Lists': join(folder, 'lists'),
    'Dir::State::status': '/dev/null',
    'Dir::Cache': folder,
  }).flatMap((option) => ['-o', option.join('=')]);
  // One index may be missing, as sid's for security is. The others are still of use.
  await run(['apt-get', ...options, 'update']).catch(() => '');
  return options;
}

/**
 * @param {string} scratch a folder for the indexes and the downloads
 * @returns {Offers}
 */
export function debianOffers(scratch) {
  /** @type {Map<string, ReturnType<typeof openSuite>>} */
  const suites = new Map();
  return async ({ name, debianSuite }) => {
    if (!suites.has(debianSuite)) {
      suites.set(debianSuite, openSuite(debianSuite, join(scratch, debianSuite)));
    }
    const options = await suites.get(debianSuite);
    if (!options) return [];
    const records = await run(['apt-cache', ...options, 'showsrc', '--only-source', name]).catch(
      () => '',
    );
    return records
      .split('\n\n')
      .flatMap((record) => {
        const revision = /^Version: (\S+)/m.exec(record)?.[1];
        const [, file, version, repack] =
          / (\S+_([^+\s]+)(\+\w+)?\.orig\.tar\.\w+)$/m.exec(record) ?? [];
        if (!file || !version) return [];
        const download = async () => {
          const cwd = mkdtempSync(join(scratch, name));
          const source = ['source', '--download-only', '--tar-only', `${name}=${revision}`];
          await run(['apt-get', ...options, ...source], { cwd });
          return join(cwd, file);
        };
        return { version, repacked: repack !== undefined, download };
      })
      .sort((a, b) => compareVersions(b.version, a.version));
  };
}
