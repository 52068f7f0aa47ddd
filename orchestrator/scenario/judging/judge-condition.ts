// Judges a condition by a step's `within`, `holds` and `stays`, and tells a failure of the network from a slow machine.
import { formatDuration } from '../../input/quantity';
import { realRouters } from '../../topology/common/topology';
import type { Condition } from '../common/condition';
import { describeDelays, LATENCY_MS, SlowMachine, totalMs, type Delay } from '../common/delays';
import type { ConditionKind, StepOptions } from '../common/kinds';
import type { Session } from '../common/session';
import { toStepVerdict, type StepVerdict, type Verdict } from '../common/verdict';
import { defaultWithinMs, slowestPollMs } from './default-times';
import { holds, stays, within, type Outcome, type TimeWindow } from './timing';

/** How often a `holds` is extended for a daemon that stays delayed, before the run gives up. */
const MAX_EXTENSIONS = 3;

/** Observes the condition until it is true (`within`) or false (`holds`), or until the step's time is up. */
export async function judgeCondition<Args>(
  kind: ConditionKind<Args>,
  args: Args,
  session: Session,
  options: StepOptions,
): Promise<StepVerdict> {
  const { withinMs, staysMs } = options;
  const defaultEchoes = (withinMs ?? staysMs) === undefined ? kind.defaultHoldsEchoes : undefined;
  const holdsMs = options.holdsMs ?? (defaultEchoes && defaultEchoes * slowestPollMs(session.topology));
  const mustHold = holdsMs !== undefined;
  const lengthMs = holdsMs ?? withinMs ?? defaultWithinMs(session);
  const window: TimeWindow = {
    startMs: session.originMs,
    lengthMs,
    kind: session.faultMs === undefined ? 'step' : 'fixed',
  };
  const judge = new ConditionJudge(kind.condition(args, session), session, window);
  const outcome = await (mustHold ? judge.mustHold() : judge.mustBecomeTrue(staysMs));
  const then = staysMs === undefined ? '' : ` and then for ${formatDuration(staysMs)}`;
  return toStepVerdict(
    withSamplingInterval(outcome),
    `${kind.expected(args, session.topology)}, ${mustHold ? 'throughout' : 'within'} ${formatDuration(lengthMs)}${then}`,
  );
}

function withSamplingInterval({ verdict, samplingMs }: Outcome): Verdict {
  if (samplingMs === undefined) return verdict;
  const seen = `${verdict.seen} (sampled every ${formatDuration(samplingMs)})`;
  return { ...verdict, seen, observed: { ...verdict.observed, samplingMs } };
}

/**
 * If the machine has caused delays, this goes on observing the condition for as long as the delays lasted. If the outcome
 * changes in that extra time, the delays decided it and not the network, so SlowMachine is thrown.
 */
class ConditionJudge {
  constructor(
    private readonly condition: Condition,
    private readonly session: Session,
    private readonly window: TimeWindow,
  ) {}

  async mustBecomeTrue(staysMs: number | undefined): Promise<Outcome> {
    const { condition, session, window } = this;
    const judge = (over: TimeWindow): Promise<Outcome> =>
      staysMs === undefined ? within(condition, over, session) : stays(condition, over, staysMs, session);
    const outcome = await judge(window);
    if (outcome.verdict.passed) {
      if (staysMs !== undefined) return this.confirmPass(outcome);
      if (outcome.hasChangeTime) session.pace.awaitedChangeMs = outcome.sinceMs;
      if (condition.provesRecovery) for (const each of [session.delays, session.pace]) each.onConverged();
      return outcome;
    }
    await session.throwIfDelaysCausedFailure(async (slackMs) => {
      const { verdict } = await judge({ ...window, lengthMs: window.lengthMs + slackMs, kind: 'extended' });
      return verdict.passed;
    });
    this.throwIfStepBeganLate(outcome, window.startMs);
    if (condition.isCumulative) session.delays.throwIfOverranSince(0);
    return outcome;
  }

  async mustHold(): Promise<Outcome> {
    const { condition, session, window } = this;
    const outcome = await holds(condition, window, session);
    if (outcome.verdict.passed) return this.confirmPass(outcome);
    await session.throwIfDelaysCausedFailure(async (slackMs) => {
      if (slackMs >= (outcome.verdict.excessMs ?? Infinity)) return true;
      // Because of the delays, the network may not yet have reached the state that the step expects at its start.
      const start: TimeWindow = { startMs: window.startMs, lengthMs: slackMs, kind: 'extended' };
      return (
        outcome.beganMs <= window.startMs + slackMs &&
        (await within(condition, start, session)).verdict.passed
      );
    });
    this.throwIfStepBeganLate(outcome, outcome.endMs);
    if (!outcome.hasChangeTime)
      session.delays.throwIfOverranSince(condition.isCumulative ? 0 : session.lastVerdictMs);
    return outcome;
  }

  private async confirmPass(outcome: Outcome): Promise<Outcome> {
    await this.outlastOverruns(outcome);
    await this.outlastProgramDelays(outcome);
    return outcome;
  }

  /** The condition may have stayed true only because a daemon was late to act. So it has to stay true for that much longer. */
  private async outlastProgramDelays(outcome: Outcome): Promise<void> {
    const { condition, session, window } = this;
    const { topology, lab, delays, faultController } = session;
    if (lab.programDelayMs === undefined || realRouters(topology).length === 0) return;
    const isOfRouter = ({ node, cause }: Delay): boolean =>
      cause !== undefined && node !== undefined && topology.gateways.has(node);
    let [sinceMs, endMs] = [window.startMs, outcome.endMs];
    for (let round = 0, earlierMs = 0; ; round++) {
      await session.sampleAllOnTime();
      const [longest] = delays
        .since(sinceMs)
        .filter(isOfRouter)
        .toSorted((a, b) => b.ms - a.ms);
      // A further round is needed only if the daemon was still delayed for much of the previous one.
      if (longest === undefined || longest.ms < Math.max(LATENCY_MS, earlierMs / 2)) return;
      if (round === MAX_EXTENSIONS) throw new SlowMachine(longest.text);
      // A timed fault that changes meanwhile may end the condition, and rightly so.
      if (faultController.changedMs > outcome.endMs) return;
      const lengthMs = Math.min(longest.ms, faultController.nextDueMs - endMs - LATENCY_MS);
      if (lengthMs <= 0) return;
      const further = await holds(condition, { startMs: endMs, lengthMs, kind: 'fixed' }, session);
      if (!further.verdict.passed) throw new SlowMachine(longest.text);
      [sinceMs, endMs] = [endMs, further.endMs];
      earlierMs = Math.max(lengthMs, session.delays.detection.of(longest.node ?? '').echoMs);
    }
  }

  /** The condition may have stayed true only because a fault healed late. So it has to stay true for that much longer. */
  private async outlastOverruns(outcome: Outcome): Promise<void> {
    const { condition, session } = this;
    const overruns = session.recentNetworkDelays().filter(({ kind }) => kind === 'overrun');
    const lengthMs = totalMs(overruns);
    if (lengthMs < LATENCY_MS) return;
    const further = await holds(condition, { startMs: outcome.endMs, lengthMs, kind: 'fixed' }, session);
    if (!further.verdict.passed) throw new SlowMachine(describeDelays(overruns));
  }

  /**
   * If the orchestrator stalled just before the step, the step began late. It may then have failed because of a change
   * that, without the stall, would have come after `lastNeededMs`, the last moment at which the condition had to be true.
   */
  private throwIfStepBeganLate({ hasChangeTime, sinceMs }: Outcome, lastNeededMs: number): void {
    const { session, window } = this;
    if (!hasChangeTime || window.kind !== 'step' || sinceMs <= session.pace.awaitedChangeMs) return;
    const stall = session.delays
      .since(window.startMs - LATENCY_MS)
      .find(({ kind, ms, endMs }) => kind === 'orchestrator' && endMs - ms < window.startMs);
    if (stall && sinceMs > lastNeededMs - stall.ms && sinceMs <= lastNeededMs)
      throw new SlowMachine(stall.text);
  }
}
