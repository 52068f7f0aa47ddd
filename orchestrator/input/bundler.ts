// Runs esbuild on a user's sources. esbuild reads every file as UTF-8, so other encodings need a second attempt.
import type * as Esbuild from 'esbuild';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { packageFile } from '../base/package';
import { isPlainUtf8 } from './encoding';

const MAX_RESULT_BYTES = 256 << 20;
const RECODE_DEADLINE_MS = 60_000;

export type BundleResult =
  | { readonly errors: readonly Esbuild.Message[] }
  | { readonly code: string; readonly map: string; readonly inputs: Esbuild.Metafile['inputs'] };

type Options = Esbuild.BuildOptions & { readonly absWorkingDir: string };

export function toBundleResult({ outputFiles = [], metafile }: Esbuild.BuildResult): BundleResult {
  const [map = '', code = ''] = ['.map', '.js'].map(
    (end) => outputFiles.find(({ path }) => path.endsWith(end))?.text,
  );
  return { code, map, inputs: metafile?.inputs ?? {} };
}

/** Bundles in memory. If a file in another encoding has spoiled the result, a slower second process decodes and bundles again. */
export function bundleSources(given: Options): BundleResult {
  const options: Options = { ...given, bundle: true, metafile: true, write: false, logLevel: 'silent' };
  const result = buildAsUtf8(options);
  const isOtherwiseEncoded = (file: string): boolean => {
    const path = resolve(options.absWorkingDir, file);
    return existsSync(path) && !isPlainUtf8(readFileSync(path));
  };
  const isSpoiled =
    'errors' in result
      ? result.errors.some(({ location }) => location && isOtherwiseEncoded(location.file))
      : /\\uFFFD|\ufffd/.test(result.code) && Object.keys(result.inputs).some(isOtherwiseEncoded);
  if (!isSpoiled) return result;
  const output = execFileSync(process.execPath, [packageFile('dist/recode.js')], {
    input: JSON.stringify(options),
    encoding: 'utf8',
    maxBuffer: MAX_RESULT_BYTES,
    timeout: RECODE_DEADLINE_MS,
    stdio: 'pipe',
  });
  return JSON.parse(output) as BundleResult;
}

function buildAsUtf8(options: Options): BundleResult {
  // Loaded only here, to keep start-up short.
  const { buildSync } = createRequire(packageFile('package.json'))('esbuild') as typeof Esbuild;
  try {
    return toBundleResult(buildSync(options));
  } catch (error) {
    const { errors } = error as Partial<Esbuild.BuildFailure>;
    if (errors === undefined) throw error;
    return { errors };
  }
}
