// The command's dealings with its terminal and the files that it writes.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { describeFileError, EnvironmentError, InputError } from '../base/errors';
import { isReplaceable, replaceFile } from '../output/replace-file';
import type { Topology } from '../topology/topology';
import { abortOnSignals } from './signals';

export const STANDARD_OUTPUT = '-';

export function print(text: string): void {
  process.stdout.write(text);
}

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function isSameFile(one: string, other: string): boolean {
  if (!existsSync(one) || !existsSync(other)) return resolve(one) === resolve(other);
  const [a, b] = [statSync(one), statSync(other)];
  return a.isFile() && a.ino === b.ino && a.dev === b.dev;
}

/** Refuses, before any work is done, a file that could not be written or that is one of `spared`. */
export function checkOutput(flag: string, file: string, spared: readonly string[]): void {
  if (file === STANDARD_OUTPUT) return;
  const trouble = spared.some((other) => isSameFile(file, other))
    ? 'this command also uses that file'
    : writingTrouble(file);
  if (trouble) throw new InputError(`${flag} ${file}: cannot write it: ${trouble}`);
}

/** Refuses, before any work is done, a folder that files could not be written in. */
export function checkFolder(flag: string, folder: string): void {
  const trouble = folder === '' ? 'it has no name' : writingTrouble(join(folder, randomUUID()));
  if (trouble) throw new InputError(`${flag} ${folder}: cannot write there: ${trouble}`);
}

export function writingTrouble(file: string): string | undefined {
  let nearest = resolve(file);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  const [exists, isFolder] = [nearest === resolve(file), statSync(nearest).isDirectory()];
  if (exists ? isFolder : file.endsWith('/')) return 'it is a folder';
  if (!exists && !isFolder) return 'part of its path is not a folder';
  try {
    accessSync(nearest, constants.W_OK);
    return undefined;
  } catch (error) {
    return describeFileError(error);
  }
}

/** Writes it whole, or throws and leaves a file as it was. */
export function writeOutput(file: string, text: string): void {
  if (file === STANDARD_OUTPUT) return print(text);
  // A signal that ended the process at once would leave the temporary file behind.
  if (isReplaceable(file)) abortOnSignals();
  try {
    replaceFile(file, text);
  } catch (error) {
    throw new EnvironmentError(`${file}: cannot write it: ${describeFileError(error)}`, { cause: error });
  }
}

/** Settles when whoever reads standard output has gone, as `head` does. */
export const readerGone = (): Promise<void> =>
  new Promise((resolve) => process.stdout.once('error', () => resolve()));

export function noteTopology({ name, notes }: Topology): void {
  for (const text of notes) note(`topology ${name}: ${text}`);
}
