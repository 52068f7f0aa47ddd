// The `exec` step, and the `finished` that waits for one in the background.
import { quote } from '../base/wording';
import { formatDuration } from '../input/quantity';
import type { Delay } from './delays';
import { notRunning, toJudgement, type Judgement, type Verdict } from './expectations/verdict';
import { Job } from './job';
import type { Step } from './load';
import type { ActionOf } from './schema';
import type { Session } from './session';

/** A start that takes Docker this long is a delay, also where earlier attempts have failed. */
const SLOW_START_MS = 1000;

export function describeWanted({ exit, output }: ActionOf<'exec'>, withinMs?: number): string {
  return [
    `exit ${exit.text}`,
    ...output.map((text) => `${quote(text)} in its output`),
    ...(withinMs ? [`within ${formatDuration(withinMs)}`] : []),
  ].join(', ');
}

export async function exec(
  action: ActionOf<'exec'>,
  step: Step,
  session: Session,
): Promise<Judgement | void> {
  const expected = describeWanted(action, step.withinMs);
  if (action.background) {
    if (!session.faults.isRunning(action.node)) return toJudgement(notRunning(action.node), expected);
    return session.addJob(step, await Job.start(action, session));
  }
  // No command ends in no time, so `within: 0s` asks for one attempt, as it asks an expectation for one look.
  const attempts = new Attempts(
    action,
    session,
    step.withinMs ? session.originMs + step.withinMs : undefined,
  );
  try {
    const verdict = await attempts.judge(0);
    if (!verdict.passed) {
      await session.excuse(async (slackMs) => (await attempts.judge(slackMs)).passed, attempts.ownDelays());
      if (!step.withinMs) session.delays.throwIfOverranSince(session.judgedMs);
    }
    return toJudgement(verdict, expected);
  } finally {
    attempts.abandon();
  }
}

export async function awaitFinished(
  job: Job,
  withinMs: number | undefined,
  session: Session,
): Promise<Judgement> {
  const deadlineMs = session.originMs + (withinMs ?? Infinity);
  const verdict = await job.judge(deadlineMs, 0);
  if (!verdict.passed)
    await session.excuse(
      async (slackMs) => (await job.judge(deadlineMs, slackMs)).passed,
      ownStalls(session),
    );
  return toJudgement(verdict, describeWanted(job.step, withinMs));
}

/** The end of a command is timed by the orchestrator, which may have been slow to see it. */
const ownStalls = ({ delays, judgedMs }: Session): Delay[] =>
  delays.since(judgedMs).filter(({ kind }) => kind === 'orchestrator');

/** Runs a command until it passes or the deadline comes; without a deadline, once. */
class Attempts {
  private job: Job | undefined;
  private count = 0;
  /** Of the latest attempt that came to an end. It says more than one that the deadline cut short. */
  private failure: Verdict | undefined;

  constructor(
    private readonly step: ActionOf<'exec'>,
    private readonly session: Session,
    private readonly deadlineMs: number | undefined,
  ) {}

  /** Called again with more slack, it goes on from where it was. */
  async judge(slackMs: number): Promise<Verdict> {
    const { step, session, deadlineMs } = this;
    const { lab } = session;
    const endMs = (deadlineMs ?? -Infinity) + slackMs;
    for (;;) {
      const beganMs = lab.now();
      if (this.job === undefined && session.faults.isRunning(step.node)) {
        this.job = await Job.start(step, session);
        this.count++;
      }
      const verdict = (await this.job?.judge(deadlineMs ?? Infinity, slackMs)) ?? notRunning(step.node);
      if (verdict.passed) return verdict;
      if (lab.now() >= endMs) return verdict.observed.exit === null ? (this.failure ?? verdict) : verdict;
      this.failure = verdict;
      await session.faultController.waitUntil(Math.min(beganMs + session.samplingMs, endMs));
      if (lab.now() >= endMs) return verdict;
      this.abandon();
    }
  }

  /** Besides those of the nodes and the faults. */
  ownDelays(): Delay[] {
    const { job, session } = this;
    const stalls = ownStalls(session);
    if (job === undefined || this.deadlineMs === undefined || !session.isRealTime) return stalls;
    // The first attempt may also have waited for a fault to be confirmed.
    const ms = job.startUpMs + (this.count === 1 ? job.launchedMs - session.originMs : 0);
    const text = `Docker took ${formatDuration(Math.round(ms))} to start the command`;
    const isDelay = this.count === 1 || ms >= SLOW_START_MS;
    return isDelay ? [...stalls, { kind: 'orchestrator', ms, endMs: session.lab.now(), text }] : stalls;
  }

  abandon(): void {
    this.job?.abandon();
    this.job = undefined;
  }
}
