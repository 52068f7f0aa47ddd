// Finds the processes of commands in /proc, and kills them. `killProcesses` is sent to a container as text, so that it also
// works with the image of a lab that an older catenet has started. It may therefore use nothing outside itself.
import type * as FileSystem from 'node:fs';

/** A process id can be used again, so the start time is part of a process's identity. */
export interface ProcessId {
  readonly pid: number;
  readonly startTicks: number;
}

export interface KillRequest {
  /** Each is NAME=VALUE. A process that has one of them in its environment is killed. */
  readonly marks: readonly string[];
  /** These are killed too. */
  readonly roots: readonly ProcessId[];
  /** How long to wait for the killed processes to vanish. One that is paused, or stuck in the kernel, does so only later. */
  readonly waitMs: number;
  /** The name of the variable whose value is reported for each root. */
  readonly variable: string;
}

/** The first process of a command. The engine has started it, so its parent is outside the container. */
export interface Root extends ProcessId {
  readonly wasKilled: boolean;
  readonly ageMs: number;
  /** As NAME=VALUE. */
  readonly mark?: string;
}

interface Process extends ProcessId {
  readonly parent: number;
  readonly session: number;
  readonly environment: readonly string[];
  /** The pipes to which the process's standard output and standard error lead. */
  readonly pipes: readonly string[];
}

export interface System {
  readonly fs: Pick<typeof FileSystem, 'readdirSync' | 'readFileSync' | 'readlinkSync'>;
  readonly process: Pick<NodeJS.Process, 'pid' | 'kill'>;
}

/**
 * A process belongs to a command if it has the command's mark. But `env -i` drops the mark, and a program that sets its
 * title overwrites it. So it also belongs to the command if its parent does, if it is in the same session as one that
 * does (the runtime gives each command a new session), or if it is an orphan that still has the command's output.
 * Returns the roots that there were, oldest first.
 */
/* istanbul ignore next */
export function killProcesses(request: KillRequest, { fs, process }: System): Root[] {
  const TICK_MS = 10;
  const POLL_MS = 5;
  /** A pass finds the children that were started during the previous one. */
  const MAX_PASSES = 100;

  /** A process can end at any moment, and its files with it. */
  const attempt = (read: () => string): string => {
    try {
      return read();
    } catch (error) {
      if (['ENOENT', 'ESRCH', 'EACCES', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? ''))
        return '';
      throw error;
    }
  };
  const signal = (pid: number, name: string): void => {
    try {
      process.kill(pid, name);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  };
  /** The living processes, oldest first. proc(5) describes the fields. */
  const list = (): Process[] =>
    fs
      .readdirSync('/proc')
      .map(Number)
      .filter((pid) => pid > 0 && pid !== process.pid)
      .flatMap((pid) => {
        const stat = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
        const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
        // A process whose first thread has ended looks like a zombie, although its other threads run.
        if (stat === '' || (/[ZX]/.test(fields[0] ?? '') && Number(fields[17]) <= 1)) return [];
        return {
          pid,
          parent: Number(fields[1]),
          session: Number(fields[3]),
          startTicks: Number(fields[19]),
          environment: attempt(() => fs.readFileSync(`/proc/${pid}/environ`, 'utf8')).split('\0'),
          pipes: [1, 2]
            .map((fd) => attempt(() => fs.readlinkSync(`/proc/${pid}/fd/${fd}`)))
            .filter((target) => target.startsWith('pipe:')),
        };
      })
      .sort((a, b) => a.startTicks - b.startTicks || a.pid - b.pid);

  const roots = list().filter(({ pid, parent }) => parent === 0 && pid !== 1);
  const found = new Map<number, ProcessId>();
  const sessions = new Set<number>();
  const pipes = new Set<string>();
  const isSame = (a: ProcessId, b: ProcessId | undefined): boolean =>
    a.pid === b?.pid && a.startTicks === b.startTicks;
  try {
    // All are stopped before any is killed. Otherwise a shell would go on to its next command when its child died.
    for (let pass = 0, before = -1; found.size > before && pass < MAX_PASSES; pass++) {
      before = found.size;
      const all = list();
      const first = all.find(({ pid }) => pid === 1);
      for (const each of all) {
        const belongs =
          request.marks.some((mark) => each.environment.includes(mark)) ||
          request.roots.some((root) => isSame(each, root)) ||
          found.has(each.parent) ||
          sessions.has(each.session) ||
          (each.parent === 1 && each.pipes.some((pipe) => pipes.has(pipe)));
        if (!belongs || each === first || found.has(each.pid)) continue;
        found.set(each.pid, each);
        signal(each.pid, 'SIGSTOP');
        // Session 0 is outside the container. A command may also write to the program's log, through /proc/1/fd.
        if (each.session > 1) sessions.add(each.session);
        if (each.parent === 0)
          for (const pipe of each.pipes) if (!first?.pipes.includes(pipe)) pipes.add(pipe);
      }
    }
  } finally {
    for (const pid of found.keys()) signal(pid, 'SIGKILL');
  }

  const wasKilled = (each: ProcessId): boolean => isSame(each, found.get(each.pid));
  for (const endMs = Date.now() + request.waitMs; Date.now() < endMs && list().some(wasKilled);)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);

  const uptimeMs = 1000 * parseFloat(fs.readFileSync('/proc/uptime', 'utf8'));
  return roots.map((each) => ({
    pid: each.pid,
    startTicks: each.startTicks,
    ageMs: uptimeMs - each.startTicks * TICK_MS,
    mark: each.environment.find((text) => text.startsWith(`${request.variable}=`)),
    wasKilled: wasKilled(each),
  }));
}

/** A command that runs `killProcesses`, and prints its result as one line of JSON. */
export const killCommand = (request: KillRequest): string[] => [
  'node',
  '-e',
  `const kill = ${killProcesses.toString()};
  console.log(JSON.stringify(kill(JSON.parse(process.argv[1]), { fs: require('node:fs'), process })));`,
  JSON.stringify(request),
];
