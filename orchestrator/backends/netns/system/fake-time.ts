// Speeds up the clocks of programs with libfaketime. The library counts from the start of the first process that loads it,
// and passes that time on to other processes in shared memory, which it names in FAKETIME_SHARED. So one process is started
// only to create that memory, and every program of the lab is given it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { EnvironmentError } from '../../../base/errors';
import { OWN_FOLDER } from '../../../topology/programs/files';
import { ppollLibrary } from '../common/ppoll-library';
import { helperPath } from '../common/search-path';
import { exitOf, spawned } from './child';
import { inNamespaces } from './namespaces';
import { bind } from './syscalls';
import type { Workspace, WorkspaceFolder } from './workspace';

/** Where a program's file system has the lab's shared memory, and the library that corrects ppoll. */
export const CLOCK_FOLDER = `${OWN_FOLDER}/clock`;
const MEMORY = 'shm';
const PPOLL_LIBRARY = 'ppoll.so';
/** sem_overview(7): a named semaphore is a file of this prefix in /dev/shm. */
const SEMAPHORE_PREFIX = 'sem.';

/**
 * libfaketime and jemalloc call each other while they start, and hang. With this preloaded, a program that is linked to
 * jemalloc, such as Debian's Redis, uses the C library's allocator instead.
 */
const C_LIBRARY = 'libc.so.6';

type Variables = Readonly<Record<string, string>>;

export class FakeTime {
  private constructor(
    readonly folder: WorkspaceFolder,
    private readonly variables: Variables,
  ) {}

  static async start(library: string, speed: number, workspace: Workspace): Promise<FakeTime> {
    const folder = workspace.createFolder();
    mkdirSync(`${folder.outside}/${MEMORY}`);
    writeFileSync(`${folder.outside}/${PPOLL_LIBRARY}`, ppollLibrary(speed));
    // Faked times of files would change from one lab to the next, and make caches such as Python's seem out of date.
    const settings = { LD_PRELOAD: library, FAKETIME: `+0 x${speed}`, NO_FAKE_STAT: '1' };
    const env = { ...settings, PATH: helperPath() };
    const child = inNamespaces(workspace.namespaces, ['mnt'], () => {
      bind(`${folder.inside}/${MEMORY}`, '/dev/shm');
      return spawn('sh', ['-c', 'echo "$FAKETIME_SHARED"; read -r end'], {
        env,
        stdio: ['pipe', 'pipe', 'ignore'],
      });
    });
    await spawned(child);
    const exited = exitOf(child);
    const line = await Promise.race([once(child.stdout, 'data').then(String), exited.then(() => '')]);
    // At an ordinary exit, the library would remove the shared memory.
    child.kill('SIGKILL');
    await exited;
    if (line.trim() === '')
      throw new EnvironmentError(`${library} does not work here; --speed needs libfaketime 0.9.8 or later`);
    return new FakeTime(folder, { ...settings, FAKETIME_SHARED: line.trim() });
  }

  /** A program's environment, with what makes it follow the lab's clock. */
  addTo(environment: Variables): Variables {
    const libraries = [
      `${CLOCK_FOLDER}/${PPOLL_LIBRARY}`,
      this.variables.LD_PRELOAD,
      environment.LD_PRELOAD,
      C_LIBRARY,
    ];
    return { ...environment, ...this.variables, LD_PRELOAD: libraries.filter(Boolean).join(' ') };
  }

  /** Call this in the mount namespace of a program that is about to start. */
  share(): void {
    for (const name of readdirSync(`${CLOCK_FOLDER}/${MEMORY}`)) {
      const [source, target] = [`${CLOCK_FOLDER}/${MEMORY}/${name}`, `/dev/shm/${name}`];
      // With a shared lock, a program that is paused or killed while it has the lock would keep all others from starting.
      copyFileSync(source, target);
      if (!name.startsWith(SEMAPHORE_PREFIX)) bind(source, target);
    }
  }
}
