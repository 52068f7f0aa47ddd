// Where programs are looked for, by the checks before a lab starts and by the programs in it.
import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';

/** An ordinary user's PATH may lack the sbin folders, which have `ip` and the routing daemons. */
const STANDARD_FOLDERS = ['/usr/local/sbin', '/usr/local/bin', '/usr/sbin', '/usr/bin', '/sbin', '/bin'];

/** The user's PATH and then the standard folders. A program has its own /run, so links that lead through it are resolved. */
export function searchPath(userPath = process.env.PATH ?? ''): string {
  const folders = userPath
    .split(':')
    .filter((folder) => isAbsolute(folder))
    .flatMap((folder) => {
      try {
        return realpathSync(folder);
      } catch {
        return [];
      }
    });
  return [...new Set([...folders, ...STANDARD_FOLDERS])].join(':');
}

let helperFolders: string | undefined;

/** The PATH of the tools that the lab process runs for itself. The machine's own come before those of the user. */
export const helperPath = (): string => (helperFolders ??= [...STANDARD_FOLDERS, searchPath()].join(':'));

/** Finds the file that `execvp` would run in the root folder. */
export function findExecutable(name: string, path: string): string | undefined {
  const folders = name.includes('/') ? ['/'] : path.split(':');
  return folders.map((folder) => resolve('/', folder, name)).find(isExecutable);
}

function isExecutable(file: string): boolean {
  try {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
