// @no-sockets
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { loadBinding } from '../../dist/native/load.js';

describe('a failure to load the addon', () => {
  it("names the platform, the loader's message and the remedy", () => {
    const folderWithoutAddon = fileURLToPath(new URL('.', import.meta.url));
    assert.throws(
      () => loadBinding(folderWithoutAddon),
      ({ message, cause }) =>
        [`${process.platform}-${process.arch}`, cause.message.trim(), 'npm run build'].every(
          (part) => message.includes(part),
        ),
    );
  });
});
