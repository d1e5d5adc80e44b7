// @no-sockets
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** The first cell of each row of the tables that begin with "What". */
function documentedLimits() {
  const tables = read('../../docs/limits.md').match(/^\| What .*\n(\|.*\n)+/gm);
  const rows = tables.flatMap((table) => table.trim().split('\n').slice(2));
  return rows.map((row) => row.split('|')[1].trim());
}

/** A test says which row it goes past, in a comment above it. */
function testedLimits() {
  const files = readdirSync(new URL('..', import.meta.url), { recursive: true });
  return files
    .filter((file) => /\.(c|cc|test\.mjs)$/.test(file))
    .flatMap((file) => read(`../${file}`).match(/(?<=^ *\/\/ Limit: ).*/gm) ?? []);
}

describe('docs/limits.md', () => {
  it('has a test for each limit, and a limit for each test', () => {
    assert.deepEqual(new Set(testedLimits()), new Set(documentedLimits()));
  });
});
