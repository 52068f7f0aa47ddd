// Runs a real command on a node, and compares its exit code, output and time with what the `exec` step expects.
import { InputError } from '../../base/errors';
import { quote } from '../../base/wording';
import { formatDuration, roundMs } from '../../input/quantity';
import type { ExecOutcome, Execution } from '../../lab/execution';
import type { FaultController } from '../../lab/fault-controller';
import { canExec, type Lab } from '../../lab/lab';
import { isUniform, type Bound } from '../../matchers/bound';
import { describeMatchers, judgeOutput, judgeResult, type ExpectedResult } from '../../matchers/result';
import { whyNotCapturable, type Captures, type Invocation } from '../captures/captures';
import type { Delay, Delays } from './delays';
import { atRealSpeed, describeBothTimes, HANGS_DOUBT, UnscaledTimers } from './kernel-timers';
import { describeDoubt, isSurelyInTime, lagWithin, meetsRunTime } from './run-time';
import type { Verdict } from './verdict';

/** The message and the exit code of dash, bash and BusyBox for a command that does not exist. */
const NOT_FOUND = /^\S*sh: .{0,4096}: (?:command )?not found$/m;
const NOT_FOUND_EXIT = 127;
/** The exit code of a process that was ended by a signal is this plus the signal's number. */
const SIGNAL_EXIT_BASE = 128;
/** With a real clock, how often a wait looks at the command. That costs nothing, since it asks no node. */
const POLL_MS = 10;

/** A command, and the result that is expected of it. */
export interface JobSpec extends ExpectedResult, Partial<Invocation> {
  readonly node: string;
  readonly command: readonly string[];
  /** In milliseconds. */
  readonly timeout: number;
  readonly took?: Bound;
  /** The command must not end before its timeout. `exit` is then ignored. */
  readonly hangs: boolean;
  /** The name under which its standard output is kept. */
  readonly capture?: string;
  /** Why a pass would prove less than it seems to. */
  readonly warning?: string;
}

export interface JobVerdict extends Verdict {
  /** Set on a failure that may be none, because the command's time is not known exactly enough. It says why. */
  readonly doubt?: string;
}

/** The part of a Session that a job uses. */
interface JobSession {
  readonly lab: Lab;
  readonly faultController: FaultController;
  readonly captures: Captures;
  readonly delays: Delays;
  readonly isRealTime: boolean;
  readonly samplingMs: number;
  sampleAllOnTime(): Promise<unknown>;
}

export function describeExpectedResult(spec: JobSpec, withinMs?: number): string {
  return [
    spec.hangs ? `not ended after ${formatDuration(spec.timeout)}` : `exit ${spec.exit}`,
    ...describeMatchers(spec),
    ...(spec.took ? [`took ${spec.took.text}`] : []),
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
  /** When a fault first killed, stopped or paused the command's node or program. */
  private disturbedMs = Infinity;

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
    if (spec.hangs && (lab.speed ?? 1) !== 1) throw new UnscaledTimers(lab, HANGS_DOUBT);
    const job = new Job(spec, lab.exec(spec.node, spec.command, { environment: spec.environment }), session);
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

  /** For how long it has run so far. */
  get elapsedMs(): number {
    return Math.min(this.endedMs, this.session.lab.now()) - this.startedMs;
  }

  get timeoutAtMs(): number {
    return this.startedMs + this.spec.timeout;
  }

  /** Why the lab may have noticed the command's end seconds late, if it may have. */
  get whyEndSeenLate(): string | undefined {
    return this.execution.runTime().whyInexact;
  }

  onHalt(how: 'kill' | 'stop'): void {
    if (!this.hasEnded) this.halted ??= how;
  }

  onDisturbed(): void {
    if (!this.hasEnded) this.disturbedMs = Math.min(this.disturbedMs, this.session.lab.now());
  }

  /** Kills the command if it still runs. Timed faults heal and flap during the wait. */
  async end(): Promise<void> {
    if (this.hasEnded) return;
    let isGone = false;
    const ending = this.execution.end().finally(() => (isGone = true));
    ending.catch(() => {});
    if (this.session.isRealTime) await this.waitUntil(() => isGone);
    await ending;
  }

  /** Keeps the standard output, if the step asks for that. Call it when the step has passed. */
  capture(): void {
    if (this.spec.capture !== undefined) this.session.captures.set(this.spec.capture, this.capturedText);
  }

  /**
   * Waits until the command ends, its `timeout` expires or `deadlineMs` comes. `slackMs` extends both limits. Timed faults
   * heal and flap during the wait.
   */
  async judge(deadlineMs: number, slackMs: number): Promise<JobVerdict> {
    const { timeoutAtMs } = this;
    this.isJudged = true;
    if (this.spec.hangs) return this.judgeHang(deadlineMs + slackMs);
    const endMs = Math.min(deadlineMs, timeoutAtMs) + slackMs;
    await this.waitUntil(() => this.hasEnded, endMs);
    if (this.endedMs <= endMs) {
      const outcome = await this.execution.outcome;
      const wasKilled = outcome.exit === null && outcome.notStarted === undefined;
      if (!wasKilled) {
        const verdict = await this.verdictOnEnded(outcome);
        if (verdict.passed) this.throwIfLateAtRealSpeed(endMs);
        return verdict;
      }
    }
    const late =
      timeoutAtMs <= deadlineMs
        ? `not ended after ${formatDuration(this.spec.timeout)}`
        : this.hasEnded
          ? `it ended ${formatDuration(this.endedMs - deadlineMs)} too late`
          : 'it is still running';
    const verdict = judgeResult(this.spec, { exit: null }, this.execution, late);
    return { ...verdict, doubt: await this.whyItMayHaveEnded() };
  }

  /** Returns undefined if the command is still running, or if a fault ended it. */
  async judgeIfEndedByItself(): Promise<JobVerdict | undefined> {
    const { halted } = this;
    if (!this.hasEnded || halted === 'stop') return undefined;
    const outcome = await this.execution.outcome.catch((error: unknown) => {
      if (halted === undefined) throw error;
    });
    // A command may end just before its node is killed, and be noticed only afterwards. Its exit code shows which came first.
    if (!outcome || (halted && (outcome.exit === null || outcome.exit > SIGNAL_EXIT_BASE))) return undefined;
    this.isJudged = true;
    return this.spec.hangs ? this.judgeHang(Infinity) : this.verdictOnEnded(outcome);
  }

  private get capturedText(): string {
    return this.execution.output('stdout').trim();
  }

  private async waitUntil(isDone: () => boolean, endMs = Infinity): Promise<void> {
    const { lab, faultController, isRealTime, samplingMs } = this.session;
    while (!isDone() && lab.now() < endMs)
      await faultController.waitUntil(Math.min(lab.now() + (isRealTime ? POLL_MS : samplingMs), endMs));
  }

  /** For a command that seems to be late: the doubt, if it has passed and the lab could not see its end in time. */
  private async whyItMayHaveEnded(): Promise<string | undefined> {
    const { spec, execution } = this;
    const isSeenClearly = (): boolean => this.whyEndSeenLate === undefined;
    await this.waitUntil(() => this.hasEnded || isSeenClearly());
    if (isSeenClearly() || !judgeResult(spec, await execution.outcome, execution).passed) return undefined;
    return describeDoubt(execution.runTime(), []);
  }

  private async verdictOnEnded(outcome: ExecOutcome): Promise<JobVerdict> {
    const { spec, execution } = this;
    const result = judgeResult(spec, outcome, execution);
    if (outcome.notStarted !== undefined) return result;
    const verdict = await this.withTime({ ...result, warning: this.warning(outcome.exit) });
    if (!verdict.passed || spec.capture === undefined) return verdict;
    const problem = whyNotCapturable(execution);
    if (problem !== undefined) return { ...verdict, passed: false, seen: `exit ${outcome.exit}, ${problem}` };
    return { ...verdict, observed: { ...verdict.observed, captured: this.capturedText } };
  }

  /** Below speed 1, the kernel's timers are too quick. */
  private throwIfLateAtRealSpeed(endMs: number): void {
    const { lab } = this.session;
    const { speed = 1 } = lab;
    if (speed < 1 && this.startedMs + this.elapsedMs / speed > endMs)
      throw new UnscaledTimers(lab, `${describeBothTimes(lab, this.elapsedMs)}, and that would be too late`);
  }

  /** Adds the command's time to the verdict, if `took` bounds it. */
  private async withTime(verdict: Verdict): Promise<JobVerdict> {
    const { took } = this.spec;
    if (took === undefined) return verdict;
    const time = this.execution.runTime();
    const timed = {
      ...verdict,
      seen: `${verdict.seen}, took ${formatDuration(time.mostMs)}`,
      observed: { ...verdict.observed, commandMs: roundMs(time.mostMs) },
    };
    if (!verdict.passed) return timed;
    const { lab } = this.session;
    const { leastMs, mostMs } = atRealSpeed(lab, time);
    if ((lab.speed ?? 1) !== 1 && !isUniform(took, leastMs, mostMs))
      throw new UnscaledTimers(lab, `${describeBothTimes(lab, time.mostMs)}, and its limit is ${took.text}`);
    if (isSurelyInTime(took, time)) return timed;
    const delays = await this.delaysUntil(this.endedMs);
    const isMet = meetsRunTime(took, time, lagWithin(delays, this.launchedMs, this.endedMs));
    return {
      ...timed,
      passed: isMet === true,
      doubt: isMet === undefined ? describeDoubt(time, delays) : undefined,
    };
  }

  /** The end of a command is noticed late. So it hangs only when the lab has seen it running after its timeout. */
  private async judgeHang(deadlineMs: number): Promise<JobVerdict> {
    const { spec, execution, timeoutAtMs } = this;
    const failure = (outcome: ExecOutcome, ending: string): Verdict => ({
      ...judgeResult(spec, outcome, execution, ending),
      passed: false,
    });
    await this.waitUntil(() => this.hasEnded, Math.min(deadlineMs, timeoutAtMs));
    if (deadlineMs < Math.min(timeoutAtMs, this.endedMs))
      return failure({ exit: null }, 'the deadline came before its timeout');
    if (this.disturbedMs < timeoutAtMs)
      return failure({ exit: null }, 'a fault killed, stopped or paused it before its timeout');

    // A command that waits for a stalled gateway is not hanging, so it has to go on for that much longer.
    const delays = await this.delaysUntil(timeoutAtMs);
    const neededMs = spec.timeout + lagWithin(delays, this.launchedMs, timeoutAtMs);
    const hasHung = (): boolean => execution.runTime().leastMs >= neededMs;
    await this.waitUntil(() => this.hasEnded || hasHung());
    const outcome = this.hasEnded ? await execution.outcome : { exit: null };
    const time = execution.runTime();
    if (outcome.notStarted !== undefined || !hasHung()) {
      const verdict = failure(
        outcome,
        `it ended after ${formatDuration(time.mostMs)} with exit ${outcome.exit}`,
      );
      const isSure = outcome.notStarted !== undefined || time.mostMs < spec.timeout;
      return isSure ? verdict : { ...verdict, doubt: describeDoubt(time, delays) };
    }
    const { passed, seen, observed } = judgeOutput(spec, execution);
    return {
      passed,
      seen: `not ended after ${formatDuration(spec.timeout)}, ${seen}`,
      observed: { exit: outcome.exit, ...observed },
      warning: this.warning(null),
    };
  }

  /** The machine's delays from the launch until then. */
  private async delaysUntil(untilMs: number): Promise<Delay[]> {
    if (!this.session.isRealTime) return [];
    // A node's stall is known only once the node has been sampled.
    await this.session.sampleAllOnTime();
    return this.session.delays.since(this.launchedMs).filter(({ ms, endMs }) => endMs - ms < untilMs);
  }

  private warning(exit: number | null): string | undefined {
    const notFound =
      NOT_FOUND.exec(this.execution.output())?.[0] ?? (exit === NOT_FOUND_EXIT ? `exit ${exit}` : undefined);
    return notFound ? `it passed, but a command was not found: ${quote(notFound)}` : this.spec.warning;
  }
}
