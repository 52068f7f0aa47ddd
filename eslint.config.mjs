import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const replay =
  'A simulated run has to repeat exactly: I/O, clocks and random numbers belong in node/platform or node/runtime.';

const classful =
  'Only our own gateways derive a net from the class of an address. Use node/wire/prefix.ts, and the prefix of the net.';

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['node/**/*.ts', 'orchestrator/**/*.{ts,tsx}', 'examples/**/*.ts', 'bench/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['node/**'],
    ignores: ['node/{platform,runtime}/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ group: ['node:*', 'ioredis'], message: replay }] }],
      'no-restricted-globals': [
        'error',
        ...['Date', 'performance', 'process', 'setTimeout', 'setInterval', 'setImmediate'].map((name) => ({
          name,
          message: replay,
        })),
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random', message: replay }],
    },
  },
  {
    files: ['node/**', 'orchestrator/**'],
    ignores: [
      // Our own gateways, their messages, and the names of what they report.
      'node/{kinds/gateway,protocols,management/xnet}/**',
      'node/wire/{classful,codec,ggp,ggp-errors,ggp-groups,icmp}.ts',
      'node/management/{directory,parallel-nets}.ts',
      // Their configuration and their checks.
      'orchestrator/topology/protocols/**',
      'orchestrator/topology/routing/{neighbor-config,protocol-checks}.ts',
      // The formats that give a net by its number.
      'orchestrator/topology/common/{addressing,fields}.ts',
      'orchestrator/import/{host-table,write}.ts',
      'orchestrator/backends/docker/plan/stored-topology.ts',
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'ImportSpecifier[imported.name=/^(netOf|netBytes|netBytesOfClass|formatNet|classfulPrefixOf)$/]',
          message: classful,
        },
      ],
    },
  },
  {
    // Plain CommonJS, because these run without a build. tsc checks their names.
    files: ['scripts/*.js', '*.cjs', 'jest.config.js', 'test/support/*.cjs', 'bench/peers/*.cjs'],
    rules: { '@typescript-eslint/no-require-imports': 'off', 'no-undef': 'off' },
  },
);
