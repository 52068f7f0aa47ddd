// A transformer for jest that replaces a library's main file with the whole library, which then loads as one module.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { buildSync } = require('esbuild');

const VERSION = createHash('sha256')
  .update(readFileSync(__filename))
  .update(readFileSync(join(__dirname, '../../package-lock.json')));

module.exports = {
  getCacheKey: (source, path) => VERSION.copy().update(path).digest('hex'),

  process(source, path) {
    const options = { entryPoints: [path], bundle: true, platform: 'node', minifyWhitespace: true };
    return { code: buildSync({ ...options, write: false }).outputFiles[0].text };
  },
};
