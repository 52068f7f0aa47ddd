// Bundles the command (dist/cli.js), the program that runs in containers (dist/node.js), the API (dist/index.js),
// the lab process of the netns backend (dist/netns.js) and the pages (dist/page.js and .css).
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { buildSync } = require('esbuild');
const { bundle, inputs, root, write } = require('./bundle.js');
const { notices } = require('./notices.js');

// Every command needs these, and finding their files one by one would take a third of a short run.
const AT_START = ['commander', 'denque', 'fastest-levenshtein', 'heap-js', 'picocolors', 'yaml', 'zod'];
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const late = Object.keys(dependencies).filter((name) => !AT_START.includes(name));
// Each import() becomes a require(). That spares a command the start of Node's loader for ES modules, and code in jest's
// sandbox cannot call import() at all.
const onlyRequire = { supported: { 'dynamic-import': false } };
const quick = { external: ['catenet', ...late], mainFields: ['module', 'main'], ...onlyRequire };

bundle({ entryPoints: ['orchestrator/cli/main.ts'], outfile: 'dist/cli.js', ...quick });
require('./build-node.js');
bundle({ entryPoints: ['orchestrator/input/recode.ts'], outfile: 'dist/recode.js', packages: 'external' });
bundle({ entryPoints: ['orchestrator/explore/worker.ts'], outfile: 'dist/explore.js', ...quick });
bundle({ entryPoints: ['orchestrator/backends/netns/process/main.ts'], outfile: 'dist/netns.js', ...quick });
write(join(root, 'dist/types-only.js'), Buffer.from('// What a plug-in gets of this package.\n'));
bundle({
  entryPoints: ['orchestrator/api/index.ts'],
  outfile: 'dist/index.js',
  packages: 'external',
  ...onlyRequire,
});

const page = buildSync({
  absWorkingDir: root,
  entryPoints: ['orchestrator/web/main.tsx'],
  outfile: 'dist/page.js',
  bundle: true,
  minify: true,
  target: 'es2022',
  write: false,
  metafile: true,
});
const pageInputs = Object.keys(page.metafile.inputs);
inputs.push(...pageInputs);
// A report travels alone, so the script carries its own notices. A page's policy hashes it with plain line ends.
const pageNotices = notices(root, pageInputs).replaceAll('*/', '* /').replaceAll('\r', '');
for (const { path, text } of page.outputFiles)
  write(path, Buffer.from(path.endsWith('.js') ? `${text}/*\n${pageNotices}*/\n` : text));

write(join(root, 'dist/NOTICES.txt'), Buffer.from(notices(root, inputs)));

// dist/index.d.ts is these files joined together. They contain only types, and import only from each other.
const typings = [
  'node/protocols/common/plugin-api.ts',
  'orchestrator/api/shapes.ts',
  'orchestrator/api/types.ts',
].map((path) => readFileSync(join(root, path), 'utf8').replace(/^(\/\/|import type ).*\r?\n/gm, ''));
write(
  join(root, 'dist/index.d.ts'),
  Buffer.from(['/// <reference lib="esnext.disposable" />\n', ...typings].join('')),
);
