// Lets `npm start` and `npm test` work in a fresh clone: installs what is missing, then builds.
const { spawnSync } = require('node:child_process');
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');

/**
 * @param {string} file
 * @returns {any}
 */
const readJson = (file) => JSON.parse(readFileSync(join(root, file), 'utf8'));

const { dependencies, devDependencies } = readJson('package.json');
const { packages } = readJson('package-lock.json');
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
  const manifest = `node_modules/${name}/package.json`;
  return (
    existsSync(join(root, manifest)) &&
    readJson(manifest).version === packages[`node_modules/${name}`].version
  );
});

if (!installed) {
  console.error('Installing dependencies...');
  // No dependency needs its install script; without them, no compiler is looked for.
  const command = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund';
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
require('./build.js');
