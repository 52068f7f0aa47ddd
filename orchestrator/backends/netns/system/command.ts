// A command that runs in a container, for an `exec` step.
import { spawn, type ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { quote } from '../../../base/wording';
import { MAX_OUTPUT_BYTES, type ExecOutcome, type RunTime } from '../../../lab/execution';
import type { Clock } from '../common/clock';
import { exitOf, isRunning, OutputPipe, spawned } from './child';
import type { Container } from './container';
import { BusyTime, innerIdOf } from './process-table';

/** The variable by which a command's processes are recognized. */
const MARK = 'CATENET_COMMAND';
/** How often, in scenario time, a command is checked to be still running. That gives the least time that it has taken. */
const CHECK_MS = 20;
/** How long, in real time, the output may stay open after the command's end. A daemon that it has left may never close it. */
const OUTPUT_GRACE_MS = 50;
/** The exit codes that a shell gives, and the reasons. */
const START_ERRORS: Readonly<Record<string, readonly [exit: number, reason: string]>> = {
  ENOENT: [127, 'executable file not found'],
  ENOTDIR: [127, 'executable file not found'],
  EACCES: [126, 'permission denied'],
  E2BIG: [126, 'its arguments and environment are too long'],
  ELOOP: [126, 'its links form a loop'],
  ENAMETOOLONG: [126, 'its name is too long'],
  ETXTBSY: [126, 'the file is being written'],
  ERR_INVALID_ARG_VALUE: [126, 'it is empty, or has a NUL character'],
};

export interface CommandListener {
  onOutput(stream: 'stdout' | 'stderr', bytes: Buffer): void;
  onRunning(time: RunTime): void;
  onEnded(time: RunTime): void;
  /** The last call. `exit` is null if `end` has killed the command. */
  onClosed(exit: number | null): void;
}

export interface CommandSpec {
  readonly words: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  readonly clock: Clock;
  readonly listener: CommandListener;
}

export class Command {
  private readonly mark = randomUUID();
  private child: ChildProcess | undefined;
  private ending: Promise<void> | undefined;
  private isClosed = false;

  constructor(
    private readonly container: Container,
    private readonly spec: CommandSpec,
  ) {}

  /** Gives the outcome if the command cannot be run. The listener is then never called. */
  async start(): Promise<ExecOutcome | undefined> {
    const { words, environment, clock } = this.spec;
    const [executable = '', ...args] = words;
    const pipes = [this.openPipe('stdout'), this.openPipe('stderr')];
    try {
      const launchedMs = clock.now();
      const child = (this.child = this.container.enter(() =>
        spawn(executable, args, {
          env: { ...environment, [MARK]: this.mark },
          detached: true,
          stdio: ['ignore', ...pipes.map(({ descriptor }) => descriptor)],
        }),
      ));
      await spawned(child);
      void this.follow(child, launchedMs, pipes);
      return undefined;
    } catch (error) {
      const [exit, reason] = START_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? [];
      if (exit === undefined) throw error;
      return { exit, notStarted: `${quote(executable)}: ${reason}` };
    } finally {
      for (const pipe of pipes) pipe.closeOwnEnd();
    }
  }

  /** Kills the command and what it has started. After the command's own end, it leaves the command's daemons alone. */
  async end(): Promise<void> {
    const { child, container } = this;
    if (this.ending === undefined && child?.pid !== undefined && isRunning(child)) {
      const exited = exitOf(child);
      const killed = container.processes.killCommand(innerIdOf(child.pid), `${MARK}=${this.mark}`);
      this.ending = container.waitUntilEnded(killed).then(async () => void (await exited));
    }
    await this.ending;
  }

  /** Output past the limit is read and dropped. One more byte is passed on, which tells that there was more. */
  private openPipe(stream: 'stdout' | 'stderr'): OutputPipe {
    let room = MAX_OUTPUT_BYTES + 1;
    return new OutputPipe((bytes) => {
      if (room > 0 && !this.isClosed) this.spec.listener.onOutput(stream, bytes.subarray(0, room));
      room -= bytes.length;
    });
  }

  private async follow(child: ChildProcess, launchedMs: number, pipes: OutputPipe[]): Promise<void> {
    const { clock, listener } = this.spec;
    const startedMs = clock.now();
    const busyTime = new BusyTime(child.pid ?? 0);
    let leastMs = 0;
    const timer = setInterval(() => {
      const askedMs = clock.now();
      if (!isRunning(child)) return;
      // A faster clock does not make the machine compute faster, so at real speed that part would have taken less.
      const unscaledMs = clock.speed > 1 ? busyTime.readMs() * (clock.speed - 1) : 0;
      leastMs = Math.max(leastMs, askedMs - startedMs - unscaledMs);
      listener.onRunning({ leastMs, mostMs: clock.now() - launchedMs });
    }, CHECK_MS / clock.speed);
    const exit = await exitOf(child);
    clearInterval(timer);
    listener.onEnded({ leastMs, mostMs: clock.now() - launchedMs });
    // After a stall the timer may fire before the pipes are read, so one more turn of the event loop follows it.
    const graceOver = sleep(OUTPUT_GRACE_MS).then(() => nextTurn());
    await Promise.race([Promise.all(pipes.map(({ closed }) => closed)), graceOver]);
    this.isClosed = true;
    listener.onClosed(this.ending ? null : exit);
  }
}
