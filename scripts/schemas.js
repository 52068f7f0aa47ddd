// Regenerates the JSON Schemas for editors, and the types that the API takes, from the zod schemas.
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
require('ts-node').register({ cwd: root, transpileOnly: true });
const { generatedFiles } = require('../orchestrator/schemas/files');

void generatedFiles().then((files) => {
  for (const [path, text] of Object.entries(files)) writeFileSync(join(root, path), text);
  require('./build.js');
});
