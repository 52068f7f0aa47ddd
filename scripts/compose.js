// Regenerates each compose/*/compose.yaml from the topology beside it, and the compose.yaml in the root.
const { execFileSync } = require('node:child_process');
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

// The files that the project ships use the default range.
delete process.env.CATENET_SUBNETS;
require('./ready.js');
const root = join(__dirname, '..');
/** @type {[lab: string, output: string][]} */
const files = readdirSync(join(root, 'compose')).map((lab) => [lab, `compose/${lab}/compose.yaml`]);
files.push(['diamond', 'compose.yaml']);
for (const [lab, output] of files) {
  const args = ['dist/cli.js', 'compose', `compose/${lab}/topology.yaml`, '-o', output];
  execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });
}
