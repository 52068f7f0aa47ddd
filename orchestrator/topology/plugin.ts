// Compiles a user's protocol, with all that it imports, into one piece that both backends can run.
import type { Message } from 'esbuild';
import { realpathSync, statSync } from 'node:fs';
import type { SourceMapPayload } from 'node:module';
import { basename, dirname, relative, resolve } from 'node:path';
import type { PluginConfig } from '../../node/base/config';
import { packBundle } from '../../node/platform/plugin-loader';
import { describeFileError } from '../base/errors';
import { packageFile } from '../base/package';
import { quote } from '../base/wording';
import { bundleSources } from '../input/bundler';
import { BadText } from '../input/schema';

/** Compressed. It has to fit a container's configuration. */
const MAX_BUNDLE_BYTES = 96 * 1024;
const MAX_SOURCE_BYTES = 16 << 20;
const MAX_ERRORS = 5;

export interface Plugin extends PluginConfig {
  /** Two gateways speak one protocol if this is the same. */
  readonly file: string;
  /** That file, and all that it imports. */
  readonly inputs: readonly string[];
}

/** `name` is a path from `folder`. Nothing of the plug-in is run. Throws BadText. */
export function compilePlugin(name: string, folder: string): Plugin {
  const file = find(name, folder);
  const { code, map, inputs } = bundleOf(name, file);
  // From its own folder, so that a compose file is the same wherever it was written.
  const sources = map.sources.map((source) => source.replaceAll('\\', '/'));
  const bundle = packBundle({ code, map: { ...map, sources } });
  if (bundle.length > MAX_BUNDLE_BYTES)
    throw new BadText(
      `plug-in ${quote(name)} packs into ${bundle.length} bytes; the limit is ${MAX_BUNDLE_BYTES}`,
    );
  return { name, file, inputs, bundle };
}

function find(name: string, folder: string): string {
  let trouble: string;
  try {
    const file = realpathSync(resolve(folder, name));
    const stats = statSync(file);
    if (stats.isFile() && stats.size <= MAX_SOURCE_BYTES) return file;
    trouble = stats.isFile() ? `it is over ${MAX_SOURCE_BYTES} bytes` : 'it is no file';
  } catch (error) {
    trouble = describeFileError(error);
  }
  throw new BadText(`cannot read the plug-in ${quote(name)}: ${trouble}`);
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
    // A plug-in takes only types from the package, whose code would bring it the whole orchestrator.
    alias: { catenet: packageFile('dist/types-only.js') },
    // Not "node", whose modules would bring it clocks and sockets.
    platform: 'neutral',
    mainFields: ['module', 'main'],
    format: 'cjs',
    target: 'node20',
    // So that the plug-in's own `Promise` can refuse them.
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
  // A file that exports nothing at all passes for CommonJS.
  if (outcome.inputs[basename(file)]?.format === undefined)
    throw new BadText(`plug-in ${quote(name)} has no default export`);
  const inputs = Object.keys(outcome.inputs).map((input) => resolve(folder, input));
  return { code: outcome.code, map: JSON.parse(outcome.map) as SourceMapPayload, inputs };
}

function describe({ location, text, notes }: Message, folder: string): string {
  if (location === null) return text;
  if (location.file === '(entry)')
    return text.startsWith('No matching export') ? 'it has no default export' : text;
  const isNodes = notes.some((each) => each.text.includes('built into node'));
  const place = `${relative('.', resolve(folder, location.file))}:${location.line}:${location.column + 1}`;
  return `${place}: ${text}${isNodes ? "; a plug-in cannot use Node's own modules" : ''}`;
}
