// Finds a library's archive: in the cache, else at Debian, else at its upstream address.
import { copyFileSync, existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashOf } from './archive.mjs';
import { compareVersions, isNewerPatchRelease, upstreamUrl } from './manifest.mjs';

/** @import { Offer, Offers } from './debian.mjs' */
/** @import { Library } from './manifest.mjs' */
/**
 * @typedef {object} Sources
 * @property {string} cache a folder, which gets each archive that matches its pin
 * @property {string} scratch
 * @property {Offers} debian
 * @property {boolean} release whether only the pinned version will do
 */

const DOWNLOAD_TIMEOUT_MS = 600_000;

/** @param {Library} library @param {string} archive @param {string} origin @param {string} scratch */
async function verify(library, archive, origin, scratch) {
  const found = await hashOf(library, archive, scratch);
  if (found === library.sha256) return;
  throw new Error(
    `${library.name} ${library.version} from ${origin} has the wrong hash, and was not built.\n` +
      `  native/dependencies.json says ${library.sha256}\n` +
      `  but its SHA-256 is            ${found}`,
  );
}

/** Debian does not serve every file that it lists. @param {Offer[]} offers */
async function firstServed(offers) {
  for (const { version, download } of offers) {
    const archive = await download().catch(() => undefined);
    if (archive) return { archive, version };
  }
  return undefined;
}

/** @param {string} url @param {string} path */
async function download(url, path) {
  const response = await fetch(url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  writeFileSync(path, new Uint8Array(await response.arrayBuffer()));
}

/**
 * The version is the pin's, unless that has left Debian and this is no release.
 * @param {Library} library
 * @param {Sources} sources
 * @returns {Promise<{ archive: string, version: string }>}
 */
export async function obtain(library, { cache, scratch, debian, release }) {
  const { name, version } = library;
  // tar finds out by itself how a file is compressed.
  const cached = join(cache, `${name}-${version}.tar`);

  /** @param {string} archive @param {string} origin */
  async function keep(archive, origin) {
    await verify(library, archive, origin, scratch);
    mkdirSync(cache, { recursive: true });
    copyFileSync(archive, `${cached}.${process.pid}`);
    renameSync(`${cached}.${process.pid}`, cached);
    return { archive: cached, version };
  }

  if (existsSync(cached)) {
    await verify(library, cached, cached, scratch);
    return { archive: cached, version };
  }

  const offers = await debian(library);
  const pinned = await firstServed(offers.filter((offer) => offer.version === version));
  if (pinned) return keep(pinned.archive, "Debian's source package");

  // Debian's signature vouches for it, in place of our hash.
  const patched = offers.filter((offer) => !release && isNewerPatchRelease(offer.version, version));
  const newer = await firstServed(patched);
  if (newer) return newer;

  const [url, downloaded] = [upstreamUrl(library), join(scratch, `${name}.download`)];
  await download(url, downloaded).catch((/** @type {Error} */ error) => {
    const reason = error.cause instanceof Error ? error.cause.message : error.message;
    throw new Error(
      `${name} ${version} is not to be had from Debian, nor from ${url} (${reason}).\n` +
        `Save its archive as ${cached}, or run "npm run deps:update ${name}".`,
    );
  });
  return keep(downloaded, url);
}

/**
 * The newest version that Debian serves, with its hash. A pin never moves back, and keeps its hash
 * while it stays.
 * @param {Library} library
 * @param {Offers} debian
 * @param {string} scratch
 */
export async function newestPin(library, debian, scratch) {
  const { name, version, sha256, hashedPaths, debianSuite } = library;
  const offers = await debian(library);
  if (offers.length === 0)
    throw new Error(`apt finds no source of ${name} in Debian ${debianSuite}`);
  const newer = offers.filter((offer) => compareVersions(offer.version, version) > 0);
  if (!hashedPaths && newer.some(({ repacked }) => repacked)) {
    throw new Error(`Debian has repacked ${name}, so its pin needs "hashedPaths" first`);
  }
  const found = await firstServed(newer);
  if (!found) return { version, sha256 };
  return { version: found.version, sha256: await hashOf(library, found.archive, scratch) };
}
