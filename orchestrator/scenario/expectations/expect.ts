import { formatDuration } from '../../input/quantity';
import { slowestEchoMs } from '../../topology/timing';
import { lookUp } from '../../topology/topology';
import { describeDelays, LATENCY_MS, SlowMachine, totalMs } from '../delays';
import { describeWanted } from '../describe';
import { awaitFinished } from '../exec';
import type { Expectation, StepEntry } from '../schema';
import type { Session } from '../session';
import type { Condition } from './condition';
import { conditionOf, type Watched } from './conditions';
import { judgeFlow } from './flow';
import { holds, stays, within, type Outcome, type Span } from './timing';
import { toJudgement, type Judgement, type Verdict } from './verdict';

/** The defaults, in echo intervals. */
const WITHIN_ECHOES = 40;
const NO_LOOPS_ECHOES = 8;

type Times = Pick<StepEntry, 'withinMs' | 'holdsMs' | 'staysMs'>;

/** Looks until the expectation is true (`within`) or false (`holds`), or its time is up. */
export async function expect(expectation: Expectation, times: Times, session: Session): Promise<Judgement> {
  const { withinMs, holdsMs, staysMs } = times;
  if (expectation.kind === 'finished')
    return awaitFinished(lookUp(session.namedJobs, expectation.job), withinMs, session);
  const echoMs = slowestEchoMs(session.topology);
  const wanted = describeWanted(expectation);
  if (expectation.kind === 'flow')
    return toJudgement(
      await judgeFlow(expectation, session, { withinMs, defaultMs: WITHIN_ECHOES * echoMs }),
      wanted,
    );

  const isHeld =
    holdsMs !== undefined || (expectation.kind === 'noLoops' && (withinMs ?? staysMs) === undefined);
  const lengthMs = holdsMs ?? withinMs ?? (isHeld ? NO_LOOPS_ECHOES : WITHIN_ECHOES) * echoMs;
  const span: Span = {
    startMs: session.originMs,
    lengthMs,
    kind: session.faultMs === undefined ? 'own' : 'fixed',
  };
  const watch = new Watch(expectation, session, span);
  const verdict = describeSampling(await (isHeld ? watch.throughout() : watch.awaited(staysMs)));
  const then = staysMs === undefined ? '' : ` and then for ${formatDuration(staysMs)}`;
  return toJudgement(
    verdict,
    `${wanted}, ${isHeld ? 'throughout' : 'within'} ${formatDuration(lengthMs)}${then}`,
  );
}

function describeSampling({ verdict, samplingMs }: Outcome): Verdict {
  if (samplingMs === undefined) return verdict;
  const seen = `${verdict.seen} (sampled every ${formatDuration(samplingMs)})`;
  return { ...verdict, seen, observed: { ...verdict.observed, samplingMs } };
}

/**
 * Judges one expectation. Where the machine has delayed things, it goes on looking for as long as the delays were: an
 * outcome that then turns out otherwise is theirs, and not the network's.
 */
class Watch {
  private readonly condition: Condition;

  constructor(
    private readonly expectation: Watched,
    private readonly session: Session,
    private readonly span: Span,
  ) {
    this.condition = conditionOf(expectation, session);
  }

  async awaited(staysMs: number | undefined): Promise<Outcome> {
    const { condition, session, span } = this;
    const judge = (over: Span): Promise<Outcome> =>
      staysMs === undefined ? within(condition, over, session) : stays(condition, over, staysMs, session);
    const outcome = await judge(span);
    if (outcome.verdict.passed) return staysMs === undefined ? outcome : this.confirmHeld(outcome);
    const longer = (slackMs: number): Span => ({
      ...span,
      lengthMs: span.lengthMs + slackMs,
      kind: 'extended',
    });
    await session.excuse(async (slackMs) => (await judge(longer(slackMs))).verdict.passed);
    this.throwIfBeganLate(outcome, span.startMs);
    if (this.isTally) session.delays.throwIfOverranSince(0);
    return outcome;
  }

  async throughout(): Promise<Outcome> {
    const { condition, session, span } = this;
    const outcome = await holds(condition, span, session);
    if (outcome.verdict.passed) return this.confirmHeld(outcome);
    await session.excuse(async (slackMs) => {
      if (slackMs >= (outcome.verdict.excessMs ?? Infinity)) return true;
      // The network may not yet have been where the step expected to find it.
      const start: Span = { startMs: span.startMs, lengthMs: slackMs, kind: 'extended' };
      return (
        outcome.beganMs <= span.startMs + slackMs && (await within(condition, start, session)).verdict.passed
      );
    });
    this.throwIfBeganLate(outcome, outcome.endMs);
    if (!outcome.isDated) session.delays.throwIfOverranSince(this.isTally ? 0 : session.judgedMs);
    return outcome;
  }

  private get isTally(): boolean {
    return 'is' in this.expectation;
  }

  /** A fault that healed late may have kept the condition true to the end. */
  private async confirmHeld(outcome: Outcome): Promise<Outcome> {
    const { condition, session } = this;
    const overruns = session.recentDelays().filter(({ kind }) => kind === 'overrun');
    const lengthMs = totalMs(overruns);
    if (lengthMs < LATENCY_MS) return outcome;
    const further = await holds(condition, { startMs: outcome.endMs, lengthMs, kind: 'fixed' }, session);
    if (further.verdict.passed) return outcome;
    throw new SlowMachine(describeDelays(overruns));
  }

  /** A step that a stall of the orchestrator put off may have failed by a change that it should never have seen. */
  private throwIfBeganLate({ isDated, sinceMs }: Outcome, lastNeededMs: number): void {
    const { session, span } = this;
    if (!isDated || span.kind !== 'own') return;
    const stall = session.delays
      .since(span.startMs - LATENCY_MS)
      .find(({ kind, ms, endMs }) => kind === 'orchestrator' && endMs - ms < span.startMs);
    if (stall && sinceMs > lastNeededMs - stall.ms && sinceMs <= lastNeededMs)
      throw new SlowMachine(stall.text);
  }
}
