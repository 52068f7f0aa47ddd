// Runs esbuild on a user's sources, which it would take for UTF-8 whatever they are.
import type * as Esbuild from 'esbuild';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { packageFile } from '../base/package';
import { isPlainUtf8 } from './encoding';

const MAX_OUTCOME_BYTES = 256 << 20;
const RECODE_DEADLINE_MS = 60_000;

export type Outcome =
  | { readonly errors: readonly Esbuild.Message[] }
  | { readonly code: string; readonly map: string; readonly inputs: Esbuild.Metafile['inputs'] };

type Options = Esbuild.BuildOptions & { readonly absWorkingDir: string };

export function outcomeOf({ outputFiles = [], metafile }: Esbuild.BuildResult): Outcome {
  const [map = '', code = ''] = ['.map', '.js'].map(
    (end) => outputFiles.find(({ path }) => path.endsWith(end))?.text,
  );
  return { code, map, inputs: metafile?.inputs ?? {} };
}

/** Bundles in memory. Only if an encoding has spoiled the outcome is it done again, the slow way. */
export function bundleSources(given: Options): Outcome {
  const options: Options = { ...given, bundle: true, metafile: true, write: false, logLevel: 'silent' };
  const outcome = buildAsUtf8(options);
  const isOtherwiseEncoded = (file: string): boolean => {
    const path = resolve(options.absWorkingDir, file);
    return existsSync(path) && !isPlainUtf8(readFileSync(path));
  };
  const isSpoiled =
    'errors' in outcome
      ? outcome.errors.some(({ location }) => location && isOtherwiseEncoded(location.file))
      : /\\uFFFD|\ufffd/.test(outcome.code) && Object.keys(outcome.inputs).some(isOtherwiseEncoded);
  if (!isSpoiled) return outcome;
  const output = execFileSync(process.execPath, [packageFile('dist/recode.js')], {
    input: JSON.stringify(options),
    encoding: 'utf8',
    maxBuffer: MAX_OUTCOME_BYTES,
    timeout: RECODE_DEADLINE_MS,
    stdio: 'pipe',
  });
  return JSON.parse(output) as Outcome;
}

function buildAsUtf8(options: Options): Outcome {
  // Loaded only here, to keep start-up short.
  const { buildSync } = createRequire(packageFile('package.json'))('esbuild') as typeof Esbuild;
  try {
    return outcomeOf(buildSync(options));
  } catch (error) {
    const { errors } = error as Partial<Esbuild.BuildFailure>;
    if (errors === undefined) throw error;
    return { errors };
  }
}
