// Reports what loading the root brings with it.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { relative } from 'node:path';

const require = createRequire(import.meta.url);
const threads = () => readdirSync('/proc/self/task').length;

const threadsBefore = threads();
const builtInsBefore = process.moduleLoadList.length;
require('weir-rtc');

const report = {
  newThreads: threads() - threadsBefore,
  files: Object.keys(require.cache).map((path) => relative('node_modules', path)),
  builtIns: process.moduleLoadList.slice(builtInsBefore).map((entry) => entry.split(' ').at(-1)),
};
console.log(JSON.stringify(report));
