// Finds this machine's own programs, and their libraries.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { EnvironmentError } from '../../../base/errors';

export function locate(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'].filter(Boolean);
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
}

/** The shared libraries that the programs load, including the dynamic loader. */
export function librariesOf(programs: readonly string[]): string[] {
  const { stdout, error } = spawnSync('ldd', programs, { encoding: 'utf8' });
  if (error)
    throw new EnvironmentError("--from-host needs ldd, to list the libraries of this machine's programs", {
      cause: error,
    });
  return [...stdout.matchAll(/(\/.+) \(0x/g)].flatMap(([, path]) => path?.split(' => ').at(-1) ?? []);
}
