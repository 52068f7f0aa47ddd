// Bundles the programs that run in containers. docker/Dockerfile runs this without the development dependencies, and
// has to get the same bytes as a full build.
const { bundle } = require('./bundle.js');

// The Redis client's logger uses this package if it happens to be installed.
const external = ['supports-color'];

bundle({ entryPoints: ['node/runtime/main.ts'], outfile: 'dist/node.js', external });
bundle({ entryPoints: ['node/runtime/monitor.ts'], outfile: 'dist/monitor.js', external });
