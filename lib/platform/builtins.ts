/** Node's larger modules, loaded on first use. Together they can take as long to load as the root. */
import type * as Crypto from 'node:crypto';
import type * as Dgram from 'node:dgram';
import type * as Dns from 'node:dns/promises';
import type * as Tls from 'node:tls';

function lazily<Module>(load: () => unknown): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load() as Module);
}

/* eslint-disable @typescript-eslint/no-require-imports -- `import` cannot wait and stay synchronous */
export const nodeCrypto = lazily<typeof Crypto>(() => require('node:crypto'));
export const nodeDgram = lazily<typeof Dgram>(() => require('node:dgram'));
export const nodeDns = lazily<typeof Dns>(() => require('node:dns/promises'));
export const nodeTls = lazily<typeof Tls>(() => require('node:tls'));
