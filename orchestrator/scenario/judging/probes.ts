// Conditions that are tested by sending probes, such as pings and traces. Probes are sent in series. The verdict of a series
// describes the catenet at the time when the series began.
import { itemAt } from '../../../node/base/arrays';
import { LOSS_TIMEOUT_MS } from '../../topology/timing';
import { sampledCondition, type Condition, type Observation } from '../common/condition';
import { LATENCY_MS } from '../common/delays';
import type { Session } from '../common/session';
import type { Verdict } from '../common/verdict';
import { lastChangeMs, watchForChange } from './routing-condition';

/** A series of probes that has been started. */
export interface ProbeSeries {
  /** Returns undefined until the series has ended. The timeouts of the sending nodes make sure that it ends. */
  poll(): Promise<Verdict | undefined>;
  /** Whether, as of the last poll, the series can pass only if an answer arrives later than any round trip can take. */
  isFailing(): boolean;
  /** The time between polls, if it has to be shorter than the sampling interval. */
  readonly pollMs?: number;
  /**
   * Only for a series that sends for some time and may pass although probes are lost: when it sends its last probe, and
   * when the answer to that probe is due.
   */
  readonly lastProbe?: { readonly sentMs: number; readonly dueMs: number };
}

/** A series that could not start, and so has its verdict at once. */
export const endedSeries = (verdict: Verdict): ProbeSeries => ({
  poll: () => Promise.resolve(verdict),
  isFailing: () => false,
});

interface Attempt extends Pick<Observation, 'beganMs' | 'sinceMs'> {
  readonly series: ProbeSeries;
  readonly hasChanged: () => Promise<boolean>;
  /** Set when the series has ended. */
  outcome?: Observation;
}

const OVERDUE: Verdict = { passed: false, seen: 'an answer is overdue', observed: {} };
/** A node remembers 16 pings. This spacing lets about half that many wait for lost probes at the same time. */
const MIN_SPACING_MS = LOSS_TIMEOUT_MS / 8;

export function probeCondition(session: Session, start: () => Promise<ProbeSeries>): Condition {
  const prober = new Prober(session, start);
  return sampledCondition(session, (endMs, isAwaited) =>
    isAwaited ? prober.awaitPass(endMs) : prober.nextOutcome(endMs),
  );
}

/**
 * Starts series of probes and polls them. A lost probe takes long to time out, so series may overlap:
 * - While a condition has to hold, the next series begins as soon as the answers of the previous series are due.
 * - At the deadline of `within`, one final series begins if the latest series is failing, or if the catenet has changed
 *   since that series began.
 */
class Prober {
  /** The series whose outcomes have not been returned yet, oldest first. */
  private attempts: Attempt[] = [];
  private deadlineMs = -Infinity;
  /** Whether a final series may still be started at `deadlineMs`. */
  private hasFinalSeries = false;

  constructor(
    private readonly session: Session,
    private readonly start: () => Promise<ProbeSeries>,
  ) {}

  /** Returns the first passing outcome among the series that began by the deadline. If all fail, returns the last. */
  async awaitPass(deadlineMs: number): Promise<Observation> {
    if (deadlineMs !== this.deadlineMs) [this.deadlineMs, this.hasFinalSeries] = [deadlineMs, true];
    if (!this.attempts.some(({ sinceMs }) => sinceMs <= deadlineMs)) await this.restart(deadlineMs);
    return this.pollUntilResult(-Infinity, () => {
      const inTime = this.attempts.filter(({ sinceMs }, at) => at === 0 || sinceMs <= deadlineMs);
      const haveAllEnded = inTime.every(({ outcome }) => outcome);
      const found =
        inTime.find(({ outcome }) => outcome?.verdict.passed) ?? (haveAllEnded ? inTime.at(-1) : undefined);
      if (found?.outcome === undefined) return undefined;
      const { outcome } = found;
      const first = itemAt(this.attempts.splice(0, this.attempts.indexOf(found) + 1), 0).outcome;
      // The series that the final one overlaps has failed too, so its time has not gone unobserved.
      const isContinued = !outcome.verdict.passed && first !== undefined && first.untilMs >= outcome.sinceMs;
      return isContinued ? { ...outcome, sinceMs: Math.min(first.sinceMs, outcome.sinceMs) } : outcome;
    });
  }

  /** For a condition that has to hold until `endMs`: returns the outcome of the oldest series. */
  async nextOutcome(endMs: number): Promise<Observation> {
    if (this.attempts.length === 0) await this.restart(endMs);
    return this.pollUntilResult(endMs, () => {
      const [oldest, following] = [itemAt(this.attempts, 0), this.attempts[1]];
      // Under `stays`, a later series that began by the deadline can still pass, so a failing series is not waited for.
      const canBeginAgain = following !== undefined && following.sinceMs <= this.deadlineMs;
      const isAbandoned = canBeginAgain && oldest.series.isFailing();
      const outcome =
        oldest.outcome ?? (isAbandoned ? observationOf(oldest, OVERDUE, oldest.beganMs) : undefined);
      if (outcome === undefined) return undefined;
      this.attempts.shift();
      if (!outcome.verdict.passed) return canBeginAgain ? { ...outcome, untilMs: oldest.beganMs } : outcome;
      const dueMs = (following && oldest.series.lastProbe?.dueMs) ?? Infinity;
      return { ...outcome, untilMs: Math.min(outcome.untilMs, dueMs) };
    });
  }

  /** Polls all series until `result` returns an observation. Further series are started until `holdsUntilMs`. */
  private async pollUntilResult(
    holdsUntilMs: number,
    result: () => Observation | undefined,
  ): Promise<Observation> {
    const { lab, faultController, samplingMs } = this.session;
    for (let dueMs = lab.now(); ;) {
      const polledMs = lab.now();
      // If this poll is late, a series may have ended long before it. Its outcome counts only up to when the poll was due.
      await this.pollAll(Math.min(polledMs, dueMs + LATENCY_MS));
      if (polledMs >= this.finalSeriesMs) await this.beginFinalSeries();
      if (polledMs >= this.nextSeriesMs(holdsUntilMs)) await this.begin(holdsUntilMs);
      const observation = result();
      if (observation) return observation;
      const waitMs = Math.min(samplingMs, ...this.attempts.map(({ series }) => series.pollMs ?? Infinity));
      // The series are also polled whenever a timed fault heals or flaps, so that they see every state of the faults.
      dueMs = Math.min(
        polledMs + waitMs,
        this.finalSeriesMs,
        this.nextSeriesMs(holdsUntilMs),
        faultController.nextDueMs,
      );
      await faultController.waitUntil(dueMs);
    }
  }

  private async pollAll(untilMs: number): Promise<void> {
    for (const each of this.attempts.filter(({ outcome }) => !outcome)) {
      const verdict = await each.series.poll();
      if (verdict) each.outcome = observationOf(each, verdict, untilMs);
    }
  }

  private get finalSeriesMs(): number {
    return this.hasFinalSeries ? this.deadlineMs : Infinity;
  }

  private async beginFinalSeries(): Promise<void> {
    this.hasFinalSeries = false;
    const { outcome, series, hasChanged } = itemAt(this.attempts, this.attempts.length - 1);
    const mayFail = outcome ? !outcome.verdict.passed : series.isFailing() || (await hasChanged());
    if (mayFail) await this.begin(this.deadlineMs);
  }

  /** When to start another series while an earlier series still waits for its lost probes to time out. */
  private nextSeriesMs(holdsUntilMs: number): number {
    const { outcome, series, beganMs } = itemAt(this.attempts, this.attempts.length - 1);
    if (series.lastProbe === undefined || this.attempts.every((each) => each.outcome)) return Infinity;
    const answeredMs = Math.min(series.lastProbe.dueMs, outcome?.untilMs ?? Infinity);
    if (answeredMs >= holdsUntilMs) return Infinity;
    const spacingMs = Math.max(this.session.samplingMs, MIN_SPACING_MS);
    return Math.min(Math.max(answeredMs, beganMs + spacingMs), holdsUntilMs);
  }

  private async restart(endMs: number): Promise<void> {
    this.attempts = [];
    this.hasFinalSeries &&= this.session.lab.now() < this.deadlineMs;
    await this.begin(endMs);
  }

  /** A series that begins after `endMs` is valid back to the last change of the tables or the faults. */
  private async begin(endMs: number): Promise<void> {
    const { session } = this;
    const beganMs = session.lab.now();
    let sinceMs = beganMs - (session.isRealTime ? LATENCY_MS : 0);
    if (sinceMs > endMs && session.isRealTime) sinceMs = lastChangeMs(session, await session.sampleAll());
    this.attempts.push({ series: await this.start(), beganMs, sinceMs, hasChanged: watchForChange(session) });
  }
}

function observationOf(
  { series, beganMs, sinceMs }: Attempt,
  verdict: Verdict,
  untilMs: number,
): Observation {
  return {
    verdict,
    beganMs,
    sinceMs,
    untilMs,
    lastProbeMs: series.lastProbe?.sentMs ?? beganMs,
    hasChangeTime: false,
  };
}
