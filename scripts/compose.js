// Regenerates each compose/*/compose.yaml from the topology beside it.
const { execFileSync } = require('node:child_process');
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

// The files that the project ships use the default range.
delete process.env.CATENET_SUBNETS;
require('./ready.js');
const root = join(__dirname, '..');
for (const lab of readdirSync(join(root, 'compose'))) {
  const args = [join(root, 'dist/cli.js'), 'compose', 'topology.yaml', '-o', 'compose.yaml'];
  execFileSync(process.execPath, args, { cwd: join(root, 'compose', lab), stdio: 'inherit' });
}
