// Runs the command of an `exec` step as often as its `within`, `holds` and `stays` require.
import { plural } from '../../base/wording';
import { formatDuration } from '../../input/quantity';
import { describeDelays, LATENCY_MS, SlowMachine, totalMs, type Delay } from '../common/delays';
import { Job, type JobSpec, type JobVerdict } from '../common/job';
import { throwIfInTimeAtRealSpeed } from '../common/kernel-timers';
import type { Session } from '../common/session';
import { notRunning, type Verdict } from '../common/verdict';

/** The start of the first attempt always counts as a delay. The start of a later attempt counts if it takes this long. */
const SLOW_START_MS = 1000;

/** The verdict on some runs of a command, and the last of those runs. */
export interface Runs {
  readonly verdict: Verdict;
  readonly job: Job | undefined;
}

/** Repeats the command until it passes or the deadline comes. Without a deadline, it runs the command once. */
export async function runUntilPass(spec: JobSpec, session: Session, deadlineMs?: number): Promise<Runs> {
  const attempts = new Attempts(spec, session, deadlineMs);
  const judge = async (): Promise<Runs> => {
    const verdict = await attempts.judge(0);
    if (!verdict.passed) {
      const passesWith = async (slackMs: number): Promise<boolean> => (await attempts.judge(slackMs)).passed;
      const { longestMs } = attempts;
      await session.throwIfDelaysCausedFailure(passesWith, attempts.orchestratorDelays());
      await throwIfInTimeAtRealSpeed(session.lab, longestMs, passesWith);
      if (attempts.doubt !== undefined) throw new SlowMachine(attempts.doubt);
      const whyLate = deadlineMs === undefined ? undefined : attempts.job?.whyEndSeenLate;
      if (whyLate !== undefined)
        throw new SlowMachine(`the command could not be repeated in time: ${whyLate}`);
      if (deadlineMs === undefined) session.delays.throwIfOverranSince(session.lastVerdictMs);
    }
    return { verdict, job: attempts.job };
  };
  const runs = await judge().catch(async (error: unknown) => {
    // The first error is the cause, and the lab may be too broken to end the command.
    await attempts.endJob().catch(() => {});
    throw error;
  });
  await attempts.endJob();
  return runs;
}

/** Repeats the command until it fails, or until `endMs` has come. It runs at least once. */
export async function runWhilePassing(spec: JobSpec, session: Session, endMs: number): Promise<Runs> {
  const runs = await repeat(spec, session, endMs);
  // The command may have passed only because a fault healed late. So it has to pass for that much longer.
  const overruns = session.recentNetworkDelays().filter(({ kind }) => kind === 'overrun');
  if (!runs.verdict.passed || totalMs(overruns) < LATENCY_MS) return runs;
  const further = await repeat(spec, session, endMs + totalMs(overruns));
  if (!further.verdict.passed) throw new SlowMachine(describeDelays(overruns));
  return runs;
}

/** Waits for a pass after which the command passes for `staysMs`. That first pass has to come before the deadline. */
export async function runUntilSteady(
  spec: JobSpec,
  session: Session,
  deadlineMs: number | undefined,
  staysMs: number,
): Promise<Runs> {
  const { lab } = session;
  for (;;) {
    const first = await runUntilPass(spec, session, deadlineMs);
    if (!first.verdict.passed) return first;
    const rest = await runWhilePassing(spec, session, lab.now() + staysMs);
    if (rest.verdict.passed || deadlineMs === undefined) return rest;
    await session.faultController.waitUntil(Math.min(lab.now() + session.samplingMs, deadlineMs));
    if (lab.now() >= deadlineMs) return rest;
  }
}

async function repeat(spec: JobSpec, session: Session, endMs: number): Promise<Runs> {
  const { lab } = session;
  let samplingMs = 0;
  let warning: string | undefined;
  for (let runs = 1; ; runs++) {
    const beganMs = lab.now();
    const { verdict, job } = await runUntilPass(spec, session);
    const { passed, seen, observed } = verdict;
    if (!passed)
      return { job, verdict: { passed, seen: `run ${runs}: ${seen}`, observed: { ...observed, runs } } };
    warning ??= verdict.warning;
    await session.faultController.waitUntil(Math.min(beganMs + session.samplingMs, endMs));
    samplingMs = Math.max(samplingMs, Math.round(lab.now() - beganMs));
    if (lab.now() < endMs) continue;
    const count = `${plural(runs, 'run')}${runs > 1 ? `, at most ${formatDuration(samplingMs)} apart` : ''}`;
    return {
      job,
      verdict: { passed, seen: `${seen} (${count})`, observed: { ...observed, runs, samplingMs }, warning },
    };
  }
}

class Attempts {
  job: Job | undefined;
  /** Why an attempt may have passed, although it was counted as a failure. */
  doubt: string | undefined;
  /** For how long the longest attempt has run. */
  longestMs = 0;
  private count = 0;
  /** The verdict of the latest attempt that ended. It is more useful than that of an attempt which the deadline interrupted. */
  private lastFailure: Verdict | undefined;
  /** How long the backend took to kill the attempt before the present one. */
  private endingMs = 0;

  constructor(
    private readonly spec: JobSpec,
    private readonly session: Session,
    private readonly deadlineMs: number | undefined,
  ) {}

  /** If this is called again with more `slackMs`, it continues where it stopped. */
  async judge(slackMs: number): Promise<Verdict> {
    const { spec, session, deadlineMs } = this;
    const { lab } = session;
    const endMs = (deadlineMs ?? -Infinity) + slackMs;
    for (;;) {
      const beganMs = lab.now();
      const refusal = session.whyCannotExec(spec.node);
      if (this.job === undefined && refusal === undefined) {
        this.job = await Job.start(spec, session);
        this.count++;
      }
      const verdict: JobVerdict =
        (await this.job?.judge(deadlineMs ?? Infinity, slackMs)) ?? refusal ?? notRunning(spec.node);
      if (verdict.passed) return verdict;
      this.doubt ??= verdict.doubt;
      this.longestMs = Math.max(this.longestMs, this.job?.elapsedMs ?? 0);
      if (lab.now() >= endMs) return verdict.observed.exit === null ? (this.lastFailure ?? verdict) : verdict;
      this.lastFailure = verdict;
      await session.faultController.waitUntil(Math.min(beganMs + session.samplingMs, endMs));
      if (lab.now() >= endMs) return verdict;
      await this.endJob();
    }
  }

  /** The orchestrator's stalls, which may have made it notice the command's end late, and the time taken to start it. */
  orchestratorDelays(): Delay[] {
    const { job, session } = this;
    const stalls = session.recentOrchestratorDelays();
    if (job === undefined || this.deadlineMs === undefined || !session.isRealTime) return stalls;
    // The first attempt may also have had to wait for the backend to confirm a fault.
    const ms = job.startUpMs + (this.count === 1 ? session.stepStartMs - session.originMs : this.endingMs);
    const text = `the backend took ${formatDuration(Math.round(ms))} to start the command`;
    const isDelay = this.count === 1 || ms >= SLOW_START_MS;
    return isDelay ? [...stalls, { kind: 'orchestrator', ms, endMs: session.lab.now(), text }] : stalls;
  }

  /** Kills the present attempt if it still runs. */
  async endJob(): Promise<void> {
    const { job, session } = this;
    const beganMs = session.lab.now();
    this.job = undefined;
    await job?.end();
    this.endingMs = session.lab.now() - beganMs;
  }
}
