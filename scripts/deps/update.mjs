// Moves pins to the newest versions in their Debian suites, whose signature vouches for the hashes.
// Usage: node scripts/deps/update.mjs [NAME...]     all of them by default
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debianOffers } from './debian.mjs';
import { MANIFEST, readManifest } from './manifest.mjs';
import { newestPin } from './obtain.mjs';

const libraries = readManifest();
const names = process.argv.length > 2 ? process.argv.slice(2) : libraries.map(({ name }) => name);
const scratch = mkdtempSync(join(tmpdir(), 'weir-deps-'));
const debian = debianOffers(scratch);

try {
  let text = readFileSync(MANIFEST, 'utf8');
  for (const name of names) {
    const library = libraries.find((each) => each.name === name);
    if (!library) throw new Error(`native/dependencies.json has no library named '${name}'`);
    const { version, sha256 } = await newestPin(library, debian, scratch);
    const isNew = version !== library.version;
    console.log(`${name} ${library.version} ${isNew ? `is now ${version}` : 'is the newest'}`);
    // In place, which keeps the file's layout.
    text = text.replace(
      new RegExp(`("${name}": {\\s*"version": )".*",(\\s*"sha256": )".*"`),
      `$1"${version}",$2"${sha256}"`,
    );
  }
  writeFileSync(MANIFEST, text);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true });
}
