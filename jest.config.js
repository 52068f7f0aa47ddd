// In JavaScript, because jest would load the TypeScript compiler for this file alone.
const { spawnSync } = require('node:child_process');
const { availableParallelism } = require('node:os');

const hasDocker = spawnSync('docker', ['version'], { stdio: 'ignore', timeout: 60_000 }).status === 0;
// find-docker.ts reads this, so that the engine is asked only once.
process.env.CATENET_TEST_ENGINE = hasDocker ? 'answers' : '';

// Every test file loads these libraries anew, and each consists of about a hundred files.
const LIBRARIES = 'node_modules/(zod/index\\.cjs|yaml/dist/index\\.js)$';

const common = {
  transform: {
    '\\.ts$': '<rootDir>/test/support/transform.cjs',
    [LIBRARIES]: '<rootDir>/test/support/bundle-library.cjs',
  },
  transformIgnorePatterns: [],
  // Looked up through the sandbox each time, these would make the simulator several times slower.
  sandboxInjectedGlobals: ['Math', 'Infinity', 'Map', 'Set', 'Array', 'Object', 'Number'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
};

module.exports = {
  // The container and netns suites run in real time, and would be starved by a second worker. Otherwise there is one
  // worker more than there are cores, because some suites only wait.
  maxWorkers: hasDocker || process.env.CATENET_REQUIRE_NETNS ? 1 : Math.min(4, availableParallelism() + 1),
  testTimeout: 180_000,
  globalSetup: './test/support/find-docker.ts',
  globalTeardown: './test/support/skip-notice.ts',
  projects: [
    {
      ...common,
      displayName: 'unit',
      testMatch: [
        '<rootDir>/test/{node,orchestrator,decoders,docs}/**/*.test.ts',
        '<rootDir>/examples/*.test.ts',
      ],
    },
    { ...common, displayName: 'pages', testMatch: ['<rootDir>/test/pages/**/*.test.ts'] },
    { ...common, displayName: 'containers', testMatch: ['<rootDir>/test/containers/**/*.test.ts'] },
    { ...common, displayName: 'netem', testMatch: ['<rootDir>/test/netem/**/*.test.ts'] },
    { ...common, displayName: 'netns', testMatch: ['<rootDir>/test/netns/**/*.test.ts'] },
  ],
};
