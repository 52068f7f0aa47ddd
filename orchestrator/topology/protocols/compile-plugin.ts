// Compiles a user's protocol, with all that it imports, into one bundle that every backend can run.
import type { Message } from 'esbuild';
import { realpathSync, statSync } from 'node:fs';
import type { SourceMapPayload } from 'node:module';
import { basename, dirname, relative, resolve } from 'node:path';
import { packBundle } from '../../../node/platform/plugin-loader';
import { describeFileError } from '../../base/errors';
import { packageFile } from '../../base/package';
import { quote } from '../../base/wording';
import { bundleSources } from '../../input/bundler';
import { BadText } from '../../input/schema';
import type { Plugin } from '../common/topology';

/** The limit for the compressed bundle, which has to fit into a container's configuration. */
const MAX_BUNDLE_BYTES = 96 * 1024;
const MAX_SOURCE_BYTES = 16 << 20;
const MAX_ERRORS = 5;

/** `name` is a path relative to `folder`. None of the plug-in's code is run. Throws BadText. */
export function compilePlugin(name: string, folder: string): Plugin {
  const file = findFile(name, folder);
  const { code, map, inputs } = bundleOf(name, file);
  // The paths are relative to the plug-in's folder and use slashes, so that a compose file is the same on every machine.
  const sources = map.sources.map((source) => source.replaceAll('\\', '/'));
  const bundle = packBundle({ code, map: { ...map, sources } });
  if (bundle.length > MAX_BUNDLE_BYTES)
    throw new BadText(
      `plug-in ${quote(name)} packs into ${bundle.length} bytes; the limit is ${MAX_BUNDLE_BYTES}`,
    );
  return { name, file, inputs, bundle };
}

function findFile(name: string, folder: string): string {
  let problem: string;
  try {
    const file = realpathSync(resolve(folder, name));
    const stats = statSync(file);
    if (stats.isFile() && stats.size <= MAX_SOURCE_BYTES) return file;
    problem = stats.isFile() ? `it is over ${MAX_SOURCE_BYTES} bytes` : 'it is not a file';
  } catch (error) {
    problem = describeFileError(error);
  }
  throw new BadText(`cannot read the plug-in ${quote(name)}: ${problem}`);
}

function bundleOf(name: string, file: string): { code: string; map: SourceMapPayload; inputs: string[] } {
  const folder = dirname(file);
  const outcome = bundleSources({
    stdin: {
      contents: `export { default } from ${JSON.stringify(file)};`,
      resolveDir: folder,
      sourcefile: '(entry)',
    },
    absWorkingDir: folder,
    // A plug-in may import only types from this package. Its code would pull the whole orchestrator into the bundle.
    alias: { catenet: packageFile('dist/types-only.js') },
    // The platform is not "node", because Node's modules would give the plug-in real clocks and sockets.
    platform: 'neutral',
    mainFields: ['module', 'main'],
    format: 'cjs',
    target: 'node20',
    // These features are compiled to calls of `Promise`, which the plug-in loader replaces by a class that refuses them.
    supported: {
      'async-await': false,
      'async-generator': false,
      'for-await': false,
      'dynamic-import': false,
    },
    sourcemap: 'external',
    sourcesContent: false,
    outfile: 'plugin.js',
  });
  if ('errors' in outcome) {
    const lines = outcome.errors.slice(0, MAX_ERRORS).map((error) => describe(error, folder));
    throw new BadText(`plug-in ${quote(name)} does not compile:\n  ${lines.join('\n  ')}`);
  }
  // esbuild treats a file without any export as CommonJS, and so reports no error for it.
  if (outcome.inputs[basename(file)]?.format === undefined)
    throw new BadText(`plug-in ${quote(name)} has no default export`);
  const inputs = Object.keys(outcome.inputs).map((input) => resolve(folder, input));
  return { code: outcome.code, map: JSON.parse(outcome.map) as SourceMapPayload, inputs };
}

function describe({ location, text, notes }: Message, folder: string): string {
  if (location === null) return text;
  if (location.file === '(entry)')
    return text.startsWith('No matching export') ? 'it has no default export' : text;
  const isNodeModule = notes.some((each) => each.text.includes('built into node'));
  const place = `${relative('.', resolve(folder, location.file))}:${location.line}:${location.column + 1}`;
  return `${place}: ${text}${isNodeModule ? "; a plug-in cannot use Node's own modules" : ''}`;
}
