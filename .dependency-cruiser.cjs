// The directions in which folders may import each other. docs/reference/architecture.md says what each folder is for.

/** In each tree, a folder may import only the folders that are listed before it. */
const LAYERS = {
  node: ['base', 'wire', 'link', 'ip', 'protocols', 'management', 'kinds', 'platform', 'runtime'],
  orchestrator: [
    ...[
      'base',
      'output',
      'input',
      'matchers',
      'topology',
      'faults',
      'lab',
      'management',
      'store',
      'capture',
      'backends',
    ],
    ...['scenario', 'schemas', 'recording', 'web', 'compare', 'report', 'explore', 'import', 'generate'],
    ...['app', 'api', 'ui', 'cli'],
  ],
};

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const layerRules = Object.entries(LAYERS).flatMap(([tree, folders]) => [
  ...folders.map((folder, index) =>
    forbid(
      'imports-a-later-layer',
      { path: `^${tree}/${folder}/` },
      { path: `^${tree}/`, pathNot: `^${tree}/(${folders.slice(0, index + 1).join('|')})/` },
    ),
  ),
  forbid('is-in-no-layer', {}, { path: `^${tree}/`, pathNot: `^${tree}/(${folders.join('|')})/` }),
]);

module.exports = {
  forbidden: [
    ...layerRules,
    forbid('file-cycle', {}, { circular: true }),
    { ...forbid('folder-cycle', {}, { circular: true }), scope: 'folder' },
    // A parent folder lists and joins its subfolders, so an import of the parent would make the two import each other.
    forbid('imports-its-parent-folder', { path: '^(\\w+/.+)/[^/]+/[^/]+$' }, { path: '^$1/[^/]+$' }),
    forbid('node-imports-orchestrator', { path: '^node/' }, { path: '^orchestrator/' }),
    forbid('orchestrator-imports-runtime', { path: '^orchestrator/' }, { path: '^node/runtime/' }),
    forbid(
      'imports-a-backend',
      { path: '^orchestrator/', pathNot: '^orchestrator/(backends|app|compare|explore)/' },
      { path: '^orchestrator/backends/' },
    ),
    forbid(
      'imports-a-backend',
      { path: '^orchestrator/(compare|explore)/' },
      { path: '^orchestrator/backends/', pathNot: '^orchestrator/backends/sim/' },
    ),
    forbid('front-imports-front', { path: '^orchestrator/(ui|cli)/' }, { path: '^orchestrator/api/' }),
    forbid('unresolved', {}, { couldNotResolve: true, pathNot: '^catenet$' }),
  ],
  options: {
    // Imports of types count too.
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: 'node_modules' },
  },
};
