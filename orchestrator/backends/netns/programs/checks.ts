// What the programs of a lab need of the topology and of this machine.
import { existsSync, readFileSync } from 'node:fs';
import { machine } from 'node:os';
import { dirname, join } from 'node:path';
import { EnvironmentError, InputError } from '../../../base/errors';
import { quote } from '../../../base/wording';
import { hasKernel, type Program, type Topology } from '../../../topology/common/topology';
import { describeKernelNode } from '../../common/describe-node';
import { findExecutable, searchPath } from '../common/search-path';

const FAKE_TIME_LIBRARY = 'libfaketimeMT.so.1';
/** Beside a device for each net: two namespaces, a /proc, a log, three files of the kernel, and a command's two pipes. */
const FILES_PER_NODE = 10;
const SPARE_FILES = 100;

export interface Missing {
  readonly what: string;
  readonly debianPackage: string;
}

/** Throws an InputError if a program cannot run without its image. */
export function checkPrograms({ nodes }: Topology): void {
  for (const node of nodes.values()) {
    const { program } = node;
    if (program === undefined) continue;
    const [executable] = program.command ?? [];
    if (executable === undefined)
      throw new InputError(
        `${describeKernelNode(node)} needs a "command" on the netns backend, which runs this machine's programs and ` +
          'cannot know the command of an image; add one, or use --backend docker',
      );
    if (isOnlyInImage(executable, program))
      throw new InputError(
        `${describeKernelNode(node)} runs ${quote(executable)} from its image. The netns backend runs this machine's ` +
          'programs, and has no such executable; install it, or use --backend docker',
      );
  }
}

/** `files` and `setup` may provide an executable, so then only the program's start can tell. */
function isOnlyInImage(executable: string, { image, files, setup, env }: Program): boolean {
  if (image === undefined || files !== undefined || setup !== undefined) return false;
  return findExecutable(executable, env.get('PATH') ?? searchPath()) === undefined;
}

/** Throws an EnvironmentError if the lab process could not open enough files. */
export function checkOpenFileLimit({ nodes }: Topology): void {
  const needed = [...nodes.values()]
    .filter(hasKernel)
    .reduce((sum, { attachments }) => sum + FILES_PER_NODE + attachments.length, SPARE_FILES);
  // Node raises its own limit to the hard one, which is the second number.
  const limit = Number(/^Max open files +\d+ +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1]);
  if (needed > limit)
    throw new EnvironmentError(
      `this lab needs about ${needed} open files, and the hard limit ("ulimit -Hn") is ${limit}; ` +
        'raise "nofile" in /etc/security/limits.conf, or use a smaller topology',
    );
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
