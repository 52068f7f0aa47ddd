// Bundles the command (dist/cli.js) and the program that runs in containers (dist/node.js).
const { existsSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { buildSync } = require('esbuild');

/**
 * A bundle that has not changed is left alone, as something may be reading it.
 *
 * @param {import('esbuild').BuildOptions} options
 * @returns {void}
 */
function bundle(options) {
  const common = { absWorkingDir: join(__dirname, '..'), bundle: true, target: 'node20' };
  const { outputFiles } = buildSync({ ...common, ...options, platform: 'node', write: false });
  for (const { path, contents } of outputFiles) {
    if (existsSync(path) && readFileSync(path).equals(contents)) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, contents, { mode: 0o755 });
  }
}

bundle({ entryPoints: ['orchestrator/cli/main.ts'], outfile: 'dist/cli.js', packages: 'external' });
bundle({ entryPoints: ['node/runtime/main.ts'], outfile: 'dist/node.js' });
