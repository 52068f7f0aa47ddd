// Checks and writes the files that the user has named as outputs.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { describeFileError, EnvironmentError, InputError } from '../../base/errors';
import { replaceFile } from '../../output/replace-file';
import type { Caller } from './caller';

/** The file name that means standard output. */
export const STANDARD_OUTPUT = '-';

export function isSameFile(one: string, other: string): boolean {
  if (!existsSync(one) || !existsSync(other)) return resolve(one) === resolve(other);
  const [a, b] = [statSync(one), statSync(other)];
  return a.isFile() && a.ino === b.ino && a.dev === b.dev;
}

/**
 * Throws InputError if the file cannot be written, or is one of `filesInUse`. Call it before any work is done.
 * `option` is the name of the option that gave the file, for the message.
 */
export function checkOutput(option: string, file: string, filesInUse: readonly string[]): void {
  if (file === STANDARD_OUTPUT) return;
  const reason = filesInUse.some((other) => isSameFile(file, other))
    ? 'this command also uses that file'
    : whyNotWritable(file);
  if (reason) throw new InputError(`${option} ${file}: cannot write it: ${reason}`);
}

/** Throws InputError if no file can be written in the folder. Call it before any work is done. */
export function checkFolder(option: string, folder: string): void {
  const reason = folder === '' ? 'it has no name' : whyNotWritable(join(folder, randomUUID()));
  if (reason) throw new InputError(`${option} ${folder}: cannot write there: ${reason}`);
}

/** Returns undefined if the file can be written. Its folders need not exist yet. */
export function whyNotWritable(file: string): string | undefined {
  let nearest = resolve(file);
  while (!existsSync(nearest)) {
    // Only on Windows can the first part of a path be missing.
    if (dirname(nearest) === nearest) return 'its drive does not exist';
    nearest = dirname(nearest);
  }
  const [exists, isFolder] = [nearest === resolve(file), statSync(nearest).isDirectory()];
  if (exists ? isFolder : file.endsWith('/') || file.endsWith(sep)) return 'it is a folder';
  if (!exists && !isFolder) return 'part of its path is not a folder';
  try {
    accessSync(nearest, constants.W_OK);
    return undefined;
  } catch (error) {
    return describeFileError(error);
  }
}

/** Writes the whole file, or throws EnvironmentError and leaves the file unchanged. */
export function writeOutputFile(file: string, content: string | Buffer): void {
  try {
    replaceFile(file, content);
  } catch (error) {
    throw new EnvironmentError(`${file}: cannot write it: ${describeFileError(error)}`, { cause: error });
  }
}

/** Like `writeOutputFile`, but the text of the file `-` goes to the caller. */
export function writeOutput(file: string, text: string, { print }: Caller): void {
  if (file === STANDARD_OUTPUT) print?.(text);
  else writeOutputFile(file, text);
}
