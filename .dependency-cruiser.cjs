// The layers of lib/, which `npx depcruise lib` checks. Type-only imports count like any other.

/**
 * From the top down: each may import only those after it, so there is no circle between folders.
 * A folder stands for its own files, and each of its sub-folders has a line of its own.
 */
const LAYERS = [
  'cli',
  'cli/commands',
  'cli/input',
  'cli/options',
  'cli/runtime',

  'index.ts',

  'kvs',
  'whip',
  'files',
  'files/record',
  'files/play',
  'files/mux',
  'files/demux',
  'files/common',
  'nonstandard',

  'api.ts',
  'types.ts',
  'internal.ts',

  'connection',
  'connection/negotiation',
  'connection/stats',
  'connection/rtp',
  'connection/stats-report',
  'connection/data',
  'connection/transport',
  'connection/ice',
  'connection/signaling',
  'connection/configuration',
  'connection/base',

  'media/sources/audio',
  'media/sources/encoded',
  'media/sources/video',
  'media/sources',
  'media/tracks',
  'media/readers',
  'media/formats',

  'codecs',
  'sdp',
  'native',
  'platform',
];

/** These and the command are written on the public API, as a user could write them. */
const SUB_PATHS = ['kvs', 'whip', 'files', 'nonstandard'];
const ENTRIES = ['api.ts', 'internal.ts'];

/** @param {string} layer A file of lib/, or a folder without its sub-folders. */
const filesOf = (layer) =>
  layer.endsWith('.ts') ? `^lib/${layer.replace('.', '[.]')}$` : `^lib/${layer}/[^/]+$`;

const layerOrder = LAYERS.slice(1).map((layer, index) => ({
  name: 'layer-order',
  comment: `lib/${layer} may import only what comes after it in LAYERS.`,
  from: { path: filesOf(layer) },
  to: { path: LAYERS.slice(0, index + 1).map(filesOf) },
}));

/**
 * @param {string} folder
 * @param {string[]} entries
 */
const publicApiOnly = (folder, entries) => ({
  name: 'public-api-only',
  comment: `lib/${folder} may import only its own files and ${entries.join(', ')}.`,
  from: { path: `^lib/${folder}/` },
  to: { path: '^lib/', pathNot: [`^lib/${folder}/`, ...entries.map(filesOf)] },
});

const forbidden = [
  ...layerOrder,
  ...SUB_PATHS.map((folder) => publicApiOnly(folder, ENTRIES)),
  publicApiOnly('cli', [...ENTRIES, ...SUB_PATHS.map((folder) => `${folder}/index.ts`)]),
  {
    name: 'pure-without-addon',
    comment:
      'lib/sdp and lib/codecs work without the addon: of lib/native they take types and limits.',
    from: { path: '^lib/(sdp|codecs)/' },
    to: { path: '^lib/native/', pathNot: 'contract[.]ts$', dependencyTypesNot: ['type-only'] },
  },
  {
    name: 'circular-at-run-time',
    comment: 'Files may name each other in types, but may not load each other.',
    from: { path: '^lib/' },
    to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
  },
  {
    name: 'unresolved',
    comment: 'The other rules cannot judge an import that leads to no file.',
    from: { path: '^lib/' },
    to: { path: '^[.]', couldNotResolve: true },
  },
];

// A rule about files themselves has to require an import, so this requires one that cannot exist.
const required = [
  {
    name: 'not-in-a-layer',
    comment: 'Give the new folder, or the new file of lib/ itself, its place in LAYERS.',
    module: { path: '^lib/', pathNot: LAYERS.map(filesOf) },
    to: { path: '^$' },
  },
];

/** @param {object[]} rules */
const asErrors = (rules) => rules.map((rule) => ({ ...rule, severity: 'error' }));

module.exports = {
  forbidden: asErrors(forbidden),
  required: asErrors(required),
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
