// The tests start catenet about a thousand times, and half of a short command is spent compiling dist/cli.js. Loaded with
// --require, this takes V8's compiled code from the folder CATENET_TEST_CODE_CACHE. Node 20 has no such cache of its own.
const { existsSync, readFileSync, statSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { dirname, join } = require('node:path');
const { Script } = require('node:vm');

const CLI = join(__dirname, '../../dist/cli.js');
const { CATENET_TEST_CODE_CACHE: folder, CATENET_TEST_FILL_CODE_CACHE: isFilling } = process.env;
const load = require.extensions['.js'];

require.extensions['.js'] = (module, path) => {
  if (!folder || path !== CLI) return load(module, path);
  // V8 checks its own version, but of the source only the length.
  const cache = join(folder, String(statSync(path).mtimeMs));
  const source = readFileSync(path, 'utf8').replace(/^#!/, '//');
  const script = new Script(`(function (exports, require, module, __filename, __dirname) {${source}\n})`, {
    filename: path,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  // By then the code includes the functions that V8 compiles only when they are first called.
  if (isFilling) process.on('exit', () => writeFileSync(cache, script.createCachedData()));
  script.runInThisContext()(module.exports, createRequire(path), module, path, dirname(path));
};
