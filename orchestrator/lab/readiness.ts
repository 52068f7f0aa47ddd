// Starts hosts in the order of their `after` keys, and waits until their programs are ready.
import { quoteCommand } from '../base/shell';
import { formatDuration } from '../input/quantity';
import { describeResult, judgeResult, type Judgment } from '../matchers/result';
import { lookUp, programOf, type Program, type ReadyCheck, type Topology } from '../topology/common/topology';
import { hasRefusedConfig } from '../topology/routers';
import { readConcernedPrograms } from './concerned-programs';
import type { Execution, Executor } from './execution';
import { canExec, type Lab } from './lab';
import { refusedConfigError, type NotReady } from './not-ready';
import { realMs } from './speed';

const POLL_MS = 100;
/** In real time: on a lab with a `speed`, looking at a try costs next to nothing. A new try does take CPU time. */
const QUICK_POLL_MS = 10;
const MIN_RETRY_MS = 50;
/** A host's `setup` commands may take this long together. */
export const SETUP_LIMIT_MS = 300_000;
/** In real time: the most by which a slow machine extends the time that a program has to get ready. */
const MAX_ALLOWED_DELAY_MS = 120_000;
/** The user is told of a program that takes longer than this. */
const NOTE_AFTER_MS = 5000;

const pollMs = ({ speed }: Lab): number => (speed === undefined ? POLL_MS : QUICK_POLL_MS * speed);

const speedUp = ({ speed = 1 }: Lab): number => Math.max(1, speed);

export interface StartUpOptions {
  /** Starts these nodes, or their programs. Without it, the programs are running already. */
  readonly start?: (nodes: readonly string[]) => Promise<void>;
  /** Lets time pass. A caller that has timed faults runs them here. */
  readonly waitUntil: (ms: number) => Promise<void>;
  readonly note?: (text: string) => void;
}

/**
 * `after` orders only the given nodes among themselves. The first program that does not get ready ends the wait, and
 * the nodes that have not been started by then stay as they are.
 */
export async function startUntilReady(
  topology: Topology,
  lab: Lab,
  nodes: readonly string[],
  { start, waitUntil, note }: StartUpOptions,
): Promise<NotReady | undefined> {
  const waiting = new Set(nodes);
  const starting = new Map<string, StartUp>();
  const isHeldBack = (node: string): boolean =>
    programOf(topology, node)?.after?.some((other) => waiting.has(other) || starting.has(other)) ?? false;
  try {
    while (waiting.size + starting.size > 0) {
      const due = [...waiting].filter((node) => !isHeldBack(node));
      for (const node of due) waiting.delete(node);
      if (due.length === 0) await waitUntil(lab.now() + pollMs(lab));
      else await start?.(due);
      for (const host of due) {
        const program = programOf(topology, host);
        if ((program?.ready ?? program?.setup) && canExec(lab))
          starting.set(host, new StartUp(host, program, lab, note));
      }
      const polls = [...starting.values()].map(async (each) => [each.host, await each.poll()] as const);
      // After an error, no poll may be left that could still begin a try.
      await Promise.allSettled(polls);
      for (const [host, result] of await Promise.all(polls)) {
        if (result === 'ready') starting.delete(host);
        else if (result !== 'waiting') {
          const programs = await readConcernedPrograms(lab, topology, { node: host });
          if (hasRefusedConfig(lookUp(topology.nodes, host), result.observed.programExit))
            throw refusedConfigError(host, programs);
          return { host, ...result, programs };
        }
      }
    }
    return undefined;
  } finally {
    await Promise.allSettled([...starting.values()].map((each) => each.endTry()));
  }
}

type Progress = 'waiting' | 'ready' | Pick<NotReady, 'expected' | 'seen' | 'observed'>;

/** A try is one run of the `ready` command. */
interface Try {
  readonly execution: Execution;
  readonly startedMs: number;
  /** Set when the command is gone, and its output has arrived. */
  isOver: boolean;
  hasEnded: boolean;
  hasTimedOut: boolean;
}

/** One program on its way to being ready. `poll` never waits for the program, so that timed faults can go on. */
class StartUp {
  private readonly beganMs: number;
  private polledMs: number;
  private deadlineMs: number;
  /** The lab's `programDelayMs` at the start, and how much of its growth has been added to the deadline. */
  private readonly delayAtStartMs: number;
  private allowedDelayMs = 0;
  private isSetUp: boolean;
  private tries = 0;
  private longestTryMs = 0;
  /** When the latest try ended. */
  private triedMs = -Infinity;
  private current: Try | undefined;
  private lastFailure: Judgment | undefined;

  constructor(
    readonly host: string,
    private readonly program: Program,
    private readonly lab: Lab & Executor,
    private note: StartUpOptions['note'],
  ) {
    this.beganMs = this.polledMs = lab.now();
    this.deadlineMs = this.beganMs + SETUP_LIMIT_MS;
    this.delayAtStartMs = lab.programDelayMs ?? 0;
    this.isSetUp = program.setup === undefined;
  }

  async poll(): Promise<Progress> {
    const { lab, host } = this;
    // While the lab was busy with other hosts, or this process did not run, no try could begin.
    this.deadlineMs += Math.max(0, lab.now() - this.polledMs - 2 * pollMs(lab));
    this.allowForProgramDelays();
    const progress = await this.advance();
    this.polledMs = lab.now();
    if (progress === 'waiting' && realMs(lab, this.polledMs - this.beganMs) > NOTE_AFTER_MS) {
      this.note?.(`waiting for the program of ${host} to get ready`);
      this.note = undefined;
    }
    return progress;
  }

  async endTry(): Promise<void> {
    await this.current?.execution.end();
  }

  /** Programs that start together compete for the CPUs, and at a higher speed their CPU time counts many times. */
  private allowForProgramDelays(): void {
    const { programDelayMs = 0, speed = 1 } = this.lab;
    const delayMs = Math.min(programDelayMs - this.delayAtStartMs, MAX_ALLOWED_DELAY_MS * speed);
    this.deadlineMs += delayMs - this.allowedDelayMs;
    this.allowedDelayMs = delayMs;
  }

  private async advance(): Promise<Progress> {
    const { lab, host } = this;
    const { ready } = this.program;
    if (!this.isSetUp) {
      // The order matters: a program may finish its setup, and end, between these two questions.
      const exit = await this.exitCode();
      this.isSetUp = (await lab.programControl?.isSetUp(host)) ?? true;
      if (!this.isSetUp) return this.setupProgress(exit);
    }
    return ready === undefined ? 'ready' : this.readyProgress(ready);
  }

  /** Undefined while the program runs. */
  private async exitCode(): Promise<number | undefined> {
    return (await this.lab.programControl?.status(this.host))?.end?.exit;
  }

  private setupProgress(exit: number | undefined): Progress {
    if (exit === undefined && this.lab.now() < this.deadlineMs) return 'waiting';
    const seen =
      exit === undefined
        ? `they had not ended after ${formatDuration(SETUP_LIMIT_MS)}`
        : `one of them exited with code ${exit}`;
    const observed = { host: this.host, setup: false, programExit: exit ?? null };
    return { expected: `the "setup" commands of ${this.host} succeed`, seen, observed };
  }

  private async readyProgress(ready: ReadyCheck): Promise<Progress> {
    const { lab, current } = this;
    if (current) this.longestTryMs = Math.max(this.longestTryMs, lab.now() - current.startedMs);
    if (current?.isOver) {
      [this.current, this.triedMs] = [undefined, lab.now()];
      const progress = await this.judge(current, ready);
      if (progress !== 'waiting') return progress;
    } else if (current && !current.hasTimedOut) {
      // It ended in time, and only its output is still on the way.
      if (current.hasEnded) return 'waiting';
      this.endIfTimedOut(current, ready);
    }
    if (this.tries > 0 && lab.now() >= this.deadlineMs + this.slackForKernelTimers(ready)) {
      if (this.current)
        this.lastFailure ??= judgeResult(ready, { exit: null }, this.current.execution, 'still running');
      return this.failure(ready, `not ready after ${formatDuration(ready.withinMs)}`, null);
    }
    if (current === undefined && realMs(lab, lab.now() - this.triedMs) >= MIN_RETRY_MS)
      await this.beginTry(ready);
    return 'waiting';
  }

  /** A try may wait for the kernel's timers, which the lab's speed does not shorten. So it gets its time in real time. */
  private slackForKernelTimers({ withinMs }: ReadyCheck): number {
    return Math.min(this.longestTryMs, withinMs) * (speedUp(this.lab) - 1);
  }

  private endIfTimedOut(current: Try, ready: ReadyCheck): void {
    const { timeoutMs = Infinity } = ready;
    if (this.lab.now() - current.startedMs < timeoutMs * speedUp(this.lab)) return;
    const ending = `not ended after ${formatDuration(timeoutMs)}`;
    this.lastFailure = judgeResult(ready, { exit: null }, current.execution, ending);
    current.hasTimedOut = true;
    // If the command cannot be ended, the deadline still ends the wait.
    current.execution.end().catch(() => {});
  }

  private async beginTry({ command, withinMs }: ReadyCheck): Promise<void> {
    const { lab } = this;
    const execution = lab.exec(this.host, command);
    const outcome = execution.outcome.catch(() => {});
    // No timed fault is applied meanwhile, because it might pause the container while the command is being created.
    await execution.started;
    const attempt = { execution, startedMs: lab.now(), isOver: false, hasEnded: false, hasTimedOut: false };
    void execution.ended.then(() => (attempt.hasEnded = true));
    void outcome.then(() => (attempt.isOver = true));
    this.current = attempt;
    if (++this.tries === 1) this.deadlineMs = attempt.startedMs + withinMs;
  }

  private async judge({ execution, hasTimedOut }: Try, ready: ReadyCheck): Promise<Progress> {
    const [result] = await Promise.allSettled([execution.outcome]);
    const judgment =
      result.status === 'fulfilled' && !hasTimedOut ? judgeResult(ready, result.value, execution) : undefined;
    if (judgment?.passed && judgment.observed.exit === 0) return 'ready';
    // If the program has ended, this try says nothing new: it was killed too, or the engine has refused it in some way.
    const exit = await this.exitCode();
    if (exit !== undefined) return this.failure(ready, `the program exited with code ${exit} first`, exit);
    if (result.status === 'rejected') throw result.reason;
    if (judgment?.passed) return 'ready';
    this.lastFailure = judgment ?? this.lastFailure;
    return 'waiting';
  }

  private failure(ready: ReadyCheck, problem: string, programExit: number | null): Progress {
    const { host, lastFailure, tries } = this;
    const within = formatDuration(ready.withinMs);
    return {
      expected: `${host} is ready within ${within}: ${quoteCommand(ready.command)} gives ${describeResult(ready)}`,
      seen: lastFailure ? `${problem}; the last try: ${lastFailure.seen}` : problem,
      observed: { host, ready: false, tries, programExit, ...lastFailure?.observed },
    };
  }
}
