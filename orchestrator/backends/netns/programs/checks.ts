// What the programs of a lab need of the topology and of this machine.
import { existsSync } from 'node:fs';
import { machine } from 'node:os';
import { dirname, join } from 'node:path';
import { InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { hasKernel, type Topology } from '../../../topology/common/topology';
import { findExecutable, searchPath } from '../common/search-path';

const FAKE_TIME_LIBRARY = 'libfaketimeMT.so.1';

export interface Missing {
  readonly what: string;
  readonly debianPackage: string;
}

/** Throws an InputError if a program cannot run without its image. */
export function checkPrograms({ nodes }: Topology): void {
  for (const { kind, name, program } of nodes.values()) {
    if (program === undefined || program.command !== undefined) continue;
    throw new InputError(
      `${kind} ${quote(name)} needs a "command" on the netns backend, which runs this machine's programs and ` +
        'cannot know the command of an image; add one, or use --backend docker',
    );
  }
}

/** What has to be installed first. Without a topology: what any lab with a real router or a Linux host needs. */
export function findMissing(topology: Topology | undefined, speed: number): Missing[] {
  const nodes = [...(topology?.nodes.values() ?? [])];
  if (topology && !nodes.some(hasKernel)) return [];
  const needs = [
    { executable: 'ip', debianPackage: 'iproute2' },
    ...nodes.flatMap(({ program }) => program?.needs ?? []),
  ];
  const path = searchPath();
  const missing = [...new Map(needs.map(({ executable, debianPackage }) => [executable, debianPackage]))]
    .filter(([executable]) => findExecutable(executable, path) === undefined)
    .map(([what, debianPackage]) => ({ what, debianPackage }));
  if (speed !== 1 && findFakeTimeLibrary() === undefined)
    missing.push({ what: FAKE_TIME_LIBRARY, debianPackage: 'libfaketime' });
  return missing;
}

/** Looks where Debian, Fedora and the library's own `make install` put it, under each prefix that the PATH has. */
export function findFakeTimeLibrary(): string | undefined {
  const triplet = `${machine()}-linux-gnu`;
  const prefixes = searchPath().split(':').map(dirname);
  return prefixes
    .flatMap((prefix) => [`lib/${triplet}`, 'lib64', 'lib'].map((folder) => join(prefix, folder)))
    .map((folder) => join(folder, 'faketime', FAKE_TIME_LIBRARY))
    .find((file) => existsSync(file));
}
