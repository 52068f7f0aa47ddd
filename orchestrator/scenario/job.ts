// One run of a real command on a node, and whether it came to what its step asks.
import { InputError } from '../base/errors';
import { quote } from '../base/wording';
import { formatDuration } from '../input/quantity';
import { type ExecOutcome, type Execution, type Executor } from '../lab/execution';
import type { Lab } from '../lab/lab';
import { meets } from './bound';
import type { Verdict } from './expectations/verdict';
import type { ActionOf } from './schema';
import type { Session } from './session';

const REPORTED_CHARACTERS = 4096;
const SHOWN_CHARACTERS = 80;
/** What dash, bash and BusyBox say of a command that does not exist, and the code that they then exit with. */
const NOT_FOUND = /^\S*sh: .*: (?:command )?not found$/m;
const NOT_FOUND_EXIT = 127;
/** A process that a signal ended exits with this plus the signal's number. */
const SIGNALLED = 128;

export const NO_PROCESSES = 'the simulator has no kernel and no processes';

const isExecutor = (lab: Lab): lab is Lab & Executor => 'exec' in lab;

export class Job {
  readonly launchedMs: number;
  /** Whether a step has given a verdict on it. */
  isJudged = false;
  private startedMs = Infinity;
  private endedMs = Infinity;
  /** How its node was halted, if that came before the command was seen to end. */
  private halted: 'kill' | 'stop' | undefined;

  private constructor(
    readonly step: ActionOf<'exec'>,
    private readonly execution: Execution,
    private readonly session: Session,
  ) {
    this.launchedMs = session.lab.now();
    void execution.ended.then(() => (this.endedMs = session.lab.now()));
    // An error is thrown to whoever asks for the outcome, which may be no one.
    execution.outcome.catch(() => {});
  }

  /** Done when its process exists. Until then, a fault that is due must not pause its container. */
  static async start(step: ActionOf<'exec'>, session: Session): Promise<Job> {
    const { lab } = session;
    if (!isExecutor(lab)) throw new InputError(`"exec" needs docker: ${NO_PROCESSES}`);
    const job = new Job(step, lab.exec(step.node, step.command), session);
    await job.execution.started;
    job.startedMs = lab.now();
    return job;
  }

  /** How long the lab took to start it. */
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
   * Waits until it has ended, but no longer than its `timeout` and `deadlineMs`, each with `slackMs` more. Faults heal
   * and flap meanwhile.
   */
  async judge(deadlineMs: number, slackMs: number): Promise<Verdict> {
    const timeoutAtMs = this.startedMs + this.step.timeout;
    const endMs = Math.min(deadlineMs, timeoutAtMs) + slackMs;
    await this.session.pollUntil(endMs, (last) => Promise.resolve(this.hasEnded || last || undefined));
    this.isJudged = true;
    if (this.endedMs <= endMs) return this.verdictOn(await this.execution.outcome);
    const late =
      timeoutAtMs <= deadlineMs
        ? `not ended after ${formatDuration(this.step.timeout)}`
        : this.hasEnded
          ? `it ended ${formatDuration(this.endedMs - deadlineMs)} too late`
          : 'it is still running';
    return this.verdictOn({ exit: null }, late);
  }

  /** Undefined if it still runs, or if a fault ended it. */
  async judgeIfEndedByItself(): Promise<Verdict | undefined> {
    const { halted } = this;
    if (!this.hasEnded || halted === 'stop') return undefined;
    const outcome = await this.execution.outcome.catch((error: unknown) => {
      if (halted === undefined) throw error;
    });
    // One that ended just before its node was killed may have been seen to only afterwards.
    if (!outcome || (halted && (outcome.exit === null || outcome.exit > SIGNALLED))) return undefined;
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
    const missing = this.step.output.find((text) => !output.includes(text));
    const last = output.trimEnd().split('\n').at(-1)?.slice(-SHOWN_CHARACTERS) ?? '';
    const seen = [
      ending,
      ...(missing === undefined ? [] : [`no ${quote(missing)}`]),
      last === '' ? 'no output' : `last line ${quote(last)}`,
    ];
    const passed = exit !== null && meets(exit, this.step.exit) && missing === undefined;
    const notFound = NOT_FOUND.exec(output)?.[0] ?? (exit === NOT_FOUND_EXIT ? `exit ${exit}` : undefined);
    const warning = notFound && `it passed, but a command was not found: ${quote(notFound)}`;
    return { passed, seen: seen.join(', '), observed, warning };
  }
}
