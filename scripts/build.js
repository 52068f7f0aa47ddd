// Bundles the command (dist/cli.js) and the program that runs in containers (dist/node.js).
const { join } = require('node:path');
const { buildSync } = require('esbuild');

/** @type {import('esbuild').BuildOptions} */
const common = { absWorkingDir: join(__dirname, '..'), bundle: true, platform: 'node', target: 'node20' };

buildSync({
  ...common,
  entryPoints: ['orchestrator/cli/main.ts'],
  outfile: 'dist/cli.js',
  packages: 'external',
});
buildSync({ ...common, entryPoints: ['node/runtime/main.ts'], outfile: 'dist/node.js' });
