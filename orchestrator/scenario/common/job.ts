// Runs a real command on a node, and compares its exit code and output with what the `exec` step expects.
import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { formatDuration } from '../../input/quantity';
import type { ExecOutcome, Execution } from '../../lab/execution';
import { canExec, type Lab } from '../../lab/lab';
import { meets, type Bound } from '../../matchers/bound';
import type { Verdict } from './verdict';

const REPORTED_CHARACTERS = 4096;
const SHOWN_CHARACTERS = 80;
/** The message and the exit code of dash, bash and BusyBox for a command that does not exist. */
const NOT_FOUND = /^\S*sh: .*: (?:command )?not found$/m;
const NOT_FOUND_EXIT = 127;
/** The exit code of a process that was ended by a signal is this plus the signal's number. */
const SIGNAL_EXIT_BASE = 128;

/** A command, and the result that is expected of it. */
export interface JobSpec {
  readonly node: string;
  readonly command: readonly string[];
  readonly exit: Bound;
  /** The output has to contain each of these texts. */
  readonly output: readonly string[];
  /** In milliseconds. */
  readonly timeout: number;
}

/** The part of a Session that a job uses. */
interface JobSession {
  readonly lab: Lab;
  pollUntil<T>(endMs: number, poll: (isLast: boolean) => Promise<T | undefined>): Promise<T>;
}

export function describeExpectedResult({ exit, output }: JobSpec, withinMs?: number): string {
  return [
    `exit ${exit.text}`,
    ...output.map((text) => `${quote(text)} in its output`),
    ...(withinMs ? [`within ${formatDuration(withinMs)}`] : []),
  ].join(', ');
}

/** One run of a command. */
export class Job {
  /** When the lab was asked to start the command. */
  readonly launchedMs: number;
  /** Whether the job's result has been judged. */
  isJudged = false;
  private startedMs = Infinity;
  private endedMs = Infinity;
  /** How the node was halted, if that happened before the end of the command was noticed. */
  private halted: 'kill' | 'stop' | undefined;

  private constructor(
    readonly spec: JobSpec,
    private readonly execution: Execution,
    private readonly session: JobSession,
  ) {
    this.launchedMs = session.lab.now();
    void execution.ended.then(() => (this.endedMs = session.lab.now()));
    // Nothing may ever await the outcome, so this prevents an unhandled rejection. Code that awaits it still gets the error.
    execution.outcome.catch(() => {});
  }

  /** Resolves when the process exists. No timed fault is applied meanwhile, because it might pause the node. */
  static async start(spec: JobSpec, session: JobSession): Promise<Job> {
    const { lab } = session;
    if (!canExec(lab))
      throw new InputError('"exec" needs docker, or another backend that can run real programs');
    const job = new Job(spec, lab.exec(spec.node, spec.command), session);
    await job.execution.started;
    job.startedMs = lab.now();
    return job;
  }

  /** How long the lab took to start the command. */
  get startUpMs(): number {
    return this.startedMs - this.launchedMs;
  }

  get hasEnded(): boolean {
    return this.endedMs < Infinity;
  }

  onHalt(how: 'kill' | 'stop'): void {
    if (!this.hasEnded) this.halted ??= how;
  }

  abandon(): void {
    this.execution.abandon();
  }

  /**
   * Waits until the command ends, its `timeout` expires or `deadlineMs` comes. `slackMs` extends both limits. Timed faults
   * heal and flap during the wait.
   */
  async judge(deadlineMs: number, slackMs: number): Promise<Verdict> {
    const timeoutAtMs = this.startedMs + this.spec.timeout;
    const endMs = Math.min(deadlineMs, timeoutAtMs) + slackMs;
    await this.session.pollUntil(endMs, (isLast) => Promise.resolve(this.hasEnded || isLast || undefined));
    this.isJudged = true;
    if (this.endedMs <= endMs) return this.verdictOn(await this.execution.outcome);
    const late =
      timeoutAtMs <= deadlineMs
        ? `not ended after ${formatDuration(this.spec.timeout)}`
        : this.hasEnded
          ? `it ended ${formatDuration(this.endedMs - deadlineMs)} too late`
          : 'it is still running';
    return this.verdictOn({ exit: null }, late);
  }

  /** Returns undefined if the command is still running, or if a fault ended it. */
  async judgeIfEndedByItself(): Promise<Verdict | undefined> {
    const { halted } = this;
    if (!this.hasEnded || halted === 'stop') return undefined;
    const outcome = await this.execution.outcome.catch((error: unknown) => {
      if (halted === undefined) throw error;
    });
    // A command may end just before its node is killed, and be noticed only afterwards. Its exit code shows which came first.
    if (!outcome || (halted && (outcome.exit === null || outcome.exit > SIGNAL_EXIT_BASE))) return undefined;
    this.isJudged = true;
    return this.verdictOn(outcome);
  }

  private verdictOn({ exit, notStarted }: ExecOutcome, ending = `exit ${exit}`): Verdict {
    const output = this.execution.output();
    const observed = { exit, output: output.slice(-REPORTED_CHARACTERS) };
    if (notStarted !== undefined) {
      const seen = `it could not start: ${notStarted.replace(/\s+/g, ' ')}`;
      return { passed: false, seen, observed: { ...observed, started: false } };
    }
    const missing = this.spec.output.find((text) => !output.includes(text));
    const last = output.trimEnd().split('\n').at(-1)?.slice(-SHOWN_CHARACTERS) ?? '';
    const seen = [
      ending,
      ...(missing === undefined ? [] : [`no ${quote(missing)}`]),
      last === '' ? 'no output' : `last line ${quote(last)}`,
    ];
    const passed = exit !== null && meets(exit, this.spec.exit) && missing === undefined;
    const notFound = NOT_FOUND.exec(output)?.[0] ?? (exit === NOT_FOUND_EXIT ? `exit ${exit}` : undefined);
    const warning = notFound && `it passed, but a command was not found: ${quote(notFound)}`;
    return { passed, seen: seen.join(', '), observed, warning };
  }
}
