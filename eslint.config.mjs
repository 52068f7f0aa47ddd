import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const replay =
  'A simulated run has to repeat exactly: I/O, clocks and random numbers belong in node/platform or node/runtime.';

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
    // Plain CommonJS, because these run without a build. tsc checks their names.
    files: ['scripts/*.js', '*.cjs', 'jest.config.js', 'test/support/*.cjs', 'bench/peers/*.cjs'],
    rules: { '@typescript-eslint/no-require-imports': 'off', 'no-undef': 'off' },
  },
);
