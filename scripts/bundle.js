// Writes bundles for Node into dist/.
const { existsSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { buildSync } = require('esbuild');

const root = join(__dirname, '..');
/** @type {string[]} The source files of every bundle. */
const inputs = [];

/**
 * A file that has not changed is left alone, as something may be reading it.
 *
 * @param {string} path
 * @param {Uint8Array} contents
 * @returns {void}
 */
function write(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents, { mode: 0o755 });
}

/**
 * @param {import('esbuild').BuildOptions} options
 * @returns {void}
 */
function bundle(options) {
  const common = { absWorkingDir: root, bundle: true, target: 'node20' };
  const { outputFiles, metafile } = buildSync({
    ...common,
    ...options,
    platform: 'node',
    write: false,
    metafile: true,
  });
  inputs.push(...Object.keys(metafile.inputs));
  for (const { path, contents } of outputFiles) write(path, contents);
}

module.exports = { bundle, inputs, root, write };
