// The program dist/recode.js: builds as esbuild would, from sources in any encoding that `readText` knows.
// It is a process of its own because esbuild's synchronous calls take no plugins. It reads the options and writes the result as JSON.
import { build, type BuildFailure, type BuildOptions, type Plugin } from 'esbuild';
import { readFileSync } from 'node:fs';
import { InputError } from '../base/errors';
import { toBundleResult, type BundleResult } from './bundler';
import { decodeText, isPlainUtf8 } from './encoding';

const decoding: Plugin = {
  name: 'decoding',
  setup: (builder) =>
    builder.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
      const bytes = readFileSync(path);
      try {
        return isPlainUtf8(bytes) ? undefined : { contents: decodeText(bytes, path), loader: 'default' };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { errors: [{ text: error.message }] };
      }
    }),
};

const options = JSON.parse(readFileSync(0, 'utf8')) as BuildOptions;
void build({ ...options, plugins: [decoding] })
  .then(toBundleResult, ({ errors }: BuildFailure): BundleResult => ({
    // An error from the plugin above already has the file and line in its text.
    errors: errors.map((error) => (error.pluginName ? { ...error, location: null } : error)),
  }))
  .then((result) => process.stdout.write(JSON.stringify(result)));
