// One run of a program, in mount, PID, UTS and IPC namespaces of its own. As on Docker, the program is the first process of
// its PID namespace: it gets only the signals that it handles, and Linux kills the other processes when it ends.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { EnvironmentError } from '../../../base/errors';
import { helperPath } from '../common/search-path';
import { exitOf, isRunning, OutputPipe, spawned } from './child';
import { closeNamespaces, inNamespaces, openNamespacesOf, type Namespaces } from './namespaces';
import { ProcessTable } from './process-table';
import { mountForOneRun } from './root-file-system';
import { setHostname } from './syscalls';

/**
 * Only a process in the new PID namespace can mount its /proc. This one does, says so, and waits until the lab process has
 * made the other mounts. Then it becomes the program. Only the program gets the user's environment.
 */
const LAUNCHER = ['--mount-proc', 'sh', '-c', 'echo >&3 && read -r go <&3 && exec env -i -- "$@" 3>&-', 'sh'];
/** `env` would take an executable with "=" in its name for a variable. */
const THROUGH_SHELL = ['sh', '-c', 'exec "$@"', 'sh'];

const POLL_MS = 2;
/** A process that is stuck in the kernel obeys a signal only later. The wait for it ends after this many real milliseconds. */
const SIGNAL_TIMEOUT_MS = 2000;
/** The states of a thread that runs no code: stopped, traced, a zombie, dead, or waiting for its stopped child of vfork. */
const HALTED = /^[TtZXD]*$/;
const ENDED = /^[ZX]*$/;

export interface ContainerSpec {
  /** The network namespace, and the mount namespace of which the container gets a copy. */
  readonly namespaces: Namespaces;
  readonly hostname: string;
  readonly words: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  /** Runs in the container's namespaces, just before the program. */
  readonly beforeStart: () => void;
  readonly onOutput: (bytes: Buffer) => void;
}

export class Container {
  /** The processes that `pause` has stopped, in that order. Undefined if the container is not paused. */
  private stopped: Set<number> | undefined;
  private isFrozen = false;
  /** Resolves to the exit code, when every process has ended. */
  readonly exited: Promise<number>;

  private constructor(
    private readonly first: ChildProcess,
    private readonly pid: number,
    readonly processes: ProcessTable,
    /** Resolves when all the output has been read. */
    readonly outputClosed: Promise<void>,
  ) {
    this.exited = exitOf(first).finally(() => processes.close());
  }

  static async start(spec: ContainerSpec): Promise<Container> {
    const { namespaces, hostname, words, environment } = spec;
    const variables = Object.entries(environment).map(([name, value]) => `${name}=${value}`);
    const command = words[0]?.includes('=') ? [...THROUGH_SHELL, ...words] : words;
    let launcherOutput: string | undefined = '';
    const output = new OutputPipe((bytes) => {
      if (launcherOutput === undefined) spec.onOutput(bytes);
      else launcherOutput += bytes.toString();
    });
    const env = { PATH: helperPath() };
    let child: ChildProcess;
    try {
      child = inNamespaces(namespaces, ['pid', 'uts', 'ipc'], () => {
        setHostname(hostname);
        return spawn('unshare', [...LAUNCHER, ...variables, ...command], {
          env,
          detached: true,
          stdio: ['ignore', output.descriptor, output.descriptor, 'pipe'],
        });
      });
    } finally {
      output.closeOwnEnd();
    }
    const pid = await spawned(child);
    const launcher = (child.stdio[3] as Duplex).on('error', () => {});
    try {
      if (!(await Promise.race([once(launcher, 'data'), output.closed])))
        throw new EnvironmentError(
          `the namespaces of ${hostname} cannot be set up: ${launcherOutput.trim()}`,
        );
      const processes = enter(pid, () => {
        mountForOneRun();
        spec.beforeStart();
        return new ProcessTable();
      });
      launcherOutput = undefined;
      launcher.end('\n');
      return new Container(child, pid, processes, output.closed);
    } catch (error) {
      child.kill('SIGKILL');
      throw error;
    }
  }

  /** False from the moment at which the first process begins to exit, although `exited` resolves only later. */
  get isRunning(): boolean {
    return isRunning(this.first) && existsSync(`/proc/${this.pid}/ns/mnt`);
  }

  /** Whether the container is paused, or is about to be killed. */
  get isHalted(): boolean {
    return this.isPaused || this.isFrozen;
  }

  get isPaused(): boolean {
    return this.stopped !== undefined;
  }

  /** Runs `work` in all the container's namespaces. Throws if the container has ended. */
  enter<T>(work: () => T): T {
    return enter(this.pid, work);
  }

  /** Every process is signaled before this first waits. Resolves when none of them runs any more. */
  async pause(): Promise<void> {
    if (this.stopped) return;
    const stopped = (this.stopped = new Set<number>());
    const seen = new Set<number>();
    // A process may fork while it is being stopped, so the table is read again until it has nothing new.
    while (this.stopped === stopped) {
      const fresh = this.processes.list().filter((pid) => !seen.has(pid));
      if (fresh.length === 0) return;
      for (const pid of fresh) {
        seen.add(pid);
        // A process that the user has stopped stays so after `resume`.
        if (/^T+$/.test(this.processes.states(pid))) continue;
        stopped.add(pid);
        this.processes.signal(pid, 'SIGSTOP');
      }
      await this.waitForStates(fresh, HALTED, () => this.stopped !== stopped);
    }
  }

  resume(): void {
    // Children go first, so that a parent does not find them stopped.
    for (const pid of [...(this.stopped ?? [])].reverse()) this.processes.signal(pid, 'SIGCONT');
    this.stopped = undefined;
  }

  /** Keeps every process from running again, without waiting. Call `kill` next. */
  freeze(): void {
    this.isFrozen = true;
    for (const pid of this.processes.list()) this.processes.signal(pid, 'SIGSTOP');
  }

  async kill(): Promise<void> {
    this.first.kill('SIGKILL');
    await this.exited;
  }

  /** Sends SIGTERM to the first process, and kills the container if it has not ended after `graceMs` of real time. */
  async stop(graceMs: number): Promise<void> {
    this.resume();
    this.first.kill('SIGTERM');
    const timer = setTimeout(() => this.first.kill('SIGKILL'), graceMs);
    await this.exited;
    clearTimeout(timer);
  }

  waitUntilEnded(pids: readonly number[]): Promise<void> {
    return this.waitForStates(pids, ENDED, () => false);
  }

  private async waitForStates(pids: readonly number[], states: RegExp, isOver: () => boolean): Promise<void> {
    const giveUpMs = performance.now() + SIGNAL_TIMEOUT_MS;
    for (let left = pids; left.length > 0 && !isOver() && performance.now() < giveUpMs;) {
      await sleep(POLL_MS);
      left = left.filter((pid) => !states.test(this.processes.states(pid)));
    }
  }
}

function enter<T>(pid: number, work: () => T): T {
  const namespaces = openNamespacesOf(pid);
  try {
    return inNamespaces(namespaces, [], work);
  } finally {
    closeNamespaces(namespaces);
  }
}
