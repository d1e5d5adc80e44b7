// The record of what has been built into a folder of .deps/, a file for each library.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * @typedef {object} Built
 * @property {string} inputs a hash of its pin and its recipe
 * @property {string} version
 * @property {string} licenceText
 */

/** @param {string} prefix @param {string} name */
const pathOf = (prefix, name) => join(prefix, 'built', `${name}.json`);

/** @param {string} prefix @param {string} name */
export function readBuilt(prefix, name) {
  /** @type {(text: string) => Built} */
  const parse = JSON.parse;
  const path = pathOf(prefix, name);
  return existsSync(path) ? parse(readFileSync(path, 'utf8')) : undefined;
}

/** @param {string} prefix @param {string} name @param {Built} built */
export function writeBuilt(prefix, name, built) {
  mkdirSync(join(prefix, 'built'), { recursive: true });
  writeFileSync(pathOf(prefix, name), JSON.stringify(built));
}

/** @param {string} prefix @param {string} name */
export function forgetBuilt(prefix, name) {
  rmSync(pathOf(prefix, name), { force: true });
}
