// The processes of one PID namespace, as its own /proc shows them. Process ids here are those within the namespace.
import * as fs from 'node:fs';
import { constants } from 'node:os';
import { killProcesses, type ProcessId, type System } from '../../common/kill-processes';
import { sendSignal } from './syscalls';

/** What the scheduler has counted for one thread, in real milliseconds. */
export interface ThreadTimes {
  readonly cpuMs: number;
  /** How long it was ready to run, and waited for a CPU. */
  readonly waitMs: number;
  /** How often it was given a CPU. */
  readonly runs: number;
}

const NS_PER_MS = 1e6;
/** The index of the start time among the fields of a `stat` file that follow the name (proc(5)). */
const START_TIME_FIELD = 19;
const buffer = Buffer.alloc(4096);

/** A process can end at any moment, and its files with it. */
function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

function withDescriptor<T>(path: string, use: (descriptor: number) => T): T | undefined {
  return unlessGone(() => {
    const descriptor = fs.openSync(path, 'r');
    try {
      return use(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

const readSmallFile = (path: string): string | undefined =>
  withDescriptor(path, (descriptor) => buffer.toString('latin1', 0, fs.readSync(descriptor, buffer)));

const numberedEntries = (folder: string): number[] =>
  (unlessGone(() => fs.readdirSync(folder)) ?? []).map(Number).filter(Number.isInteger);

function statFields(path: string): string[] | undefined {
  const stat = readSmallFile(path);
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

/** The id within its own namespace of a child of the lab process that Node has not collected yet. */
export function innerIdOf(pid: number): ProcessId {
  const ids = /^NSpid:.*\s(\d+)$/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'latin1'));
  return { pid: Number(ids?.[1]), startTicks: Number(statFields(`/proc/${pid}/stat`)?.[START_TIME_FIELD]) };
}

function readThreadTimes(folder: string): ThreadTimes | undefined {
  const text = readSmallFile(`${folder}/schedstat`);
  if (text === undefined) return undefined;
  const [cpuNs = 0, waitNs = 0, runs = 0] = text.split(' ').map(Number);
  return { cpuMs: cpuNs / NS_PER_MS, waitMs: waitNs / NS_PER_MS, runs };
}

/** The real time for which a child of the lab process, and its descendants, have computed or waited for a CPU. */
export class BusyTime {
  /** A process that has ended keeps its last reading. */
  private readonly byProcess = new Map<number, number>();

  constructor(private readonly pid: number) {}

  readMs(): number {
    const pids = [this.pid];
    for (const pid of pids) {
      const times = readThreadTimes(`/proc/${pid}`);
      if (times) this.byProcess.set(pid, times.cpuMs + times.waitMs);
      pids.push(...(readSmallFile(`/proc/${pid}/task/${pid}/children`)?.match(/\d+/g) ?? []).map(Number));
    }
    return [...this.byProcess.values()].reduce((sum, ms) => sum + ms, 0);
  }
}

export class ProcessTable {
  private descriptor: number | undefined;

  /** Call this within the mount namespace that has the /proc. */
  constructor() {
    this.descriptor = fs.openSync('/proc', 'r');
  }

  /** The table is empty afterwards. */
  close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** In rising order, which usually has a parent before its children. */
  list(): number[] {
    return numberedEntries(this.folder);
  }

  /** A process that has ended is skipped. */
  signal(pid: number, signal: NodeJS.Signals): void {
    withDescriptor(`${this.folder}/${pid}`, (folder) => sendSignal(folder, constants.signals[signal]));
  }

  /** The state of each thread, as the letters of proc(5). Empty if the process is gone. */
  states(pid: number): string {
    return this.threadFolders(pid)
      .map((thread) => statFields(`${thread}/stat`)?.[0] ?? '')
      .join('');
  }

  /** Whether a signal has stopped one of the processes. */
  hasStoppedProcess(): boolean {
    return this.list().some((pid) => statFields(`${this.folder}/${pid}/stat`)?.[0] === 'T');
  }

  /** By the thread's folder, which identifies it. */
  threadTimes(): Map<string, ThreadTimes> {
    const times = new Map<string, ThreadTimes>();
    for (const thread of this.list().flatMap((pid) => this.threadFolders(pid))) {
      const found = readThreadTimes(thread);
      if (found) times.set(thread, found);
    }
    return times;
  }

  /** Kills a command and what it has started, and returns their ids. `mark` is a NAME=VALUE that the command was given. */
  killCommand(root: ProcessId, mark: string): number[] {
    if (this.descriptor === undefined) return [];
    const killed: number[] = [];
    const here = (path: string): string => path.replace(/^\/proc(?=\/|$)(?!\/uptime)/, this.folder);
    const files = {
      readdirSync: (path: string) => fs.readdirSync(here(path)),
      readFileSync: (path: string) => fs.readFileSync(here(path), 'utf8'),
      readlinkSync: (path: string) => fs.readlinkSync(here(path)),
    };
    const kill = (pid: number, signal: NodeJS.Signals): true => {
      if (signal === 'SIGKILL') killed.push(pid);
      this.signal(pid, signal);
      return true;
    };
    const request = { marks: [mark], roots: [root], waitMs: 0, variable: '' };
    killProcesses(request, { fs: files as System['fs'], process: { pid: 0, kill } });
    return killed;
  }

  private get folder(): string {
    return `/proc/self/fd/${this.descriptor ?? 'closed'}`;
  }

  private threadFolders(pid: number): string[] {
    const folder = `${this.folder}/${pid}/task`;
    return numberedEntries(folder).map((thread) => `${folder}/${thread}`);
  }
}
