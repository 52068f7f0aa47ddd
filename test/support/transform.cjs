// Jest's transformer for TypeScript. It only removes the types, which `npm run typecheck` checks.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { transformSync, version } = require('esbuild');

const OWN_TEXT = readFileSync(__filename);

module.exports = {
  getCacheKey: (source, path, { instrument }) =>
    createHash('sha256')
      .update(OWN_TEXT)
      .update([version, path, instrument, source].join('\0'))
      .digest('hex'),

  process: (source, path) =>
    transformSync(source, {
      sourcefile: path,
      loader: 'ts',
      format: 'cjs',
      target: 'node20',
      // Code in jest's sandbox cannot call import().
      supported: { 'dynamic-import': false },
      // As in tsconfig.json.
      tsconfigRaw: { compilerOptions: { strict: true, useDefineForClassFields: false } },
      // esbuild exports through getters. Those would slow the simulator down, and jest.spyOn cannot replace them.
      footer: 'module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });',
      sourcemap: true,
      sourcesContent: false,
    }),
};
