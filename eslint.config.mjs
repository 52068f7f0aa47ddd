import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const noOrchestrator = { group: ['**/orchestrator/**'], message: 'node/ runs without the orchestrator.' };
const replay = 'The engine has to replay from a seed: I/O, clocks and chance belong in node/runtime.';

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
    files: ['node/runtime/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [noOrchestrator] }] },
  },
  {
    files: ['node/**'],
    ignores: ['node/runtime/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [noOrchestrator, { group: ['node:*', 'ioredis', '**/runtime/**'], message: replay }] },
      ],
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
    // Plain CommonJS, because these run before anything is installed or built. tsc checks their names.
    files: ['scripts/*.js'],
    rules: { '@typescript-eslint/no-require-imports': 'off', 'no-undef': 'off' },
  },
);
