import type { Config } from 'jest';
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';

const hasDocker = spawnSync('docker', ['version'], { stdio: 'ignore', timeout: 60_000 }).status === 0;
// find-docker.ts reads this, so that the engine is asked only once.
process.env.CATENET_TEST_ENGINE = hasDocker ? 'answers' : '';

const common: Config = {
  // Types are left to `npm run typecheck`; tests need none.
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        diagnostics: false,
        tsconfig: {
          allowJs: false,
          module: 'commonjs',
          esModuleInterop: true,
          isolatedModules: true,
          target: 'es2023',
          useDefineForClassFields: false,
        },
      },
    ],
  },
  // Looked up through the sandbox each time, these would make the simulator several times slower.
  sandboxInjectedGlobals: ['Math', 'Infinity', 'Map', 'Set', 'Array', 'Object', 'Number'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
};

export default {
  // The container and netns suites run in real time, and would be starved by a second worker.
  maxWorkers: hasDocker || process.env.CATENET_REQUIRE_NETNS ? 1 : Math.min(2, availableParallelism()),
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
} satisfies Config;
