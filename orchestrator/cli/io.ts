// The command's dealings with its terminal, its signals and the files that it writes.
import { accessSync, constants, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { EnvironmentError, fileTrouble, InputError, Interrupted } from '../errors';

export const STANDARD_OUTPUT = '-';

export function print(text: string): void {
  process.stdout.write(text);
}

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Turns Ctrl-C and its like into an abort, so that the work can clean up. More of them change nothing. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => controller.abort(new Interrupted(signal)));
  }
  return controller.signal;
}

function isSameFile(one: string, other: string): boolean {
  if (!existsSync(one) || !existsSync(other)) return resolve(one) === resolve(other);
  const [a, b] = [statSync(one), statSync(other)];
  return a.isFile() && a.ino === b.ino && a.dev === b.dev;
}

/** Refuses, before any work is done, a file that could not be written or that is one of `spared`. */
export function checkOutput(flag: string, file: string, spared: readonly string[]): void {
  if (file === STANDARD_OUTPUT) return;
  const refuse = (reason: string): InputError =>
    new InputError(`${flag} ${file}: cannot write it: ${reason}`);
  if (spared.some((other) => isSameFile(file, other))) throw refuse('this command also uses that file');
  let nearest = resolve(file);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  const [exists, isFolder] = [nearest === resolve(file), statSync(nearest).isDirectory()];
  if (exists ? isFolder : file.endsWith('/')) throw refuse('it is a folder');
  if (!exists && !isFolder) throw refuse('part of its path is not a folder');
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw refuse(fileTrouble(error));
  }
}

export function writeOutput(file: string, text: string): void {
  if (file === STANDARD_OUTPUT) return print(text);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new EnvironmentError(`${file}: cannot write it: ${fileTrouble(error)}`, { cause: error });
  }
}
