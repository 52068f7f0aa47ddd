// Conditions that are found out by sending something: pings and traces. A series counts from when it begins.
import { itemAt } from '../../../node/base/arrays';
import { LOSS_TIMEOUT_MS } from '../../topology/timing';
import { LATENCY_MS } from '../delays';
import type { Session } from '../session';
import { sampled, type Condition, type Look } from './condition';
import { lastChangeMs, watchForChange } from './routing';
import type { Verdict } from './verdict';

/** Probes on their way. */
export interface Series {
  /** Undefined until it is over. The senders' own time-outs end it. */
  poll(): Promise<Verdict | undefined>;
  /** Whether, by the last poll, it will fail unless a probe is answered later than a round trip can take. */
  isFailing(): boolean;
  /** If it is to be polled more often than once a sample interval. */
  readonly pollMs?: number;
  /** Of a series that sends for a while, and may pass with probes unanswered: when it sends its last, and when that should be answered. */
  readonly last?: { readonly sentMs: number; readonly dueMs: number };
}

/** A series that could not begin. */
export const over = (verdict: Verdict): Series => ({
  poll: () => Promise.resolve(verdict),
  isFailing: () => false,
});

interface Attempt extends Pick<Look, 'beganMs' | 'sinceMs'> {
  readonly series: Series;
  readonly hasChanged: () => Promise<boolean>;
  /** Once it is over. */
  outcome?: Look;
}

const OVERDUE: Verdict = { passed: false, seen: 'an answer is overdue', observed: {} };
/** A node remembers 16 pings, so about half as many may wait at once for their lost probes. */
const MIN_SPACING_MS = LOSS_TIMEOUT_MS / 8;

export function probeCondition(session: Session, start: () => Promise<Series>): Condition {
  const prober = new Prober(session, start);
  return sampled(session, (endMs, isAwaited) => (isAwaited ? prober.awaitPass(endMs) : prober.next(endMs)));
}

/**
 * A lost probe takes long to be given up, so series may overlap. While a condition has to hold, the next begins when the
 * answers of the one before it are due. At the deadline of `within`, a last one begins beside one that is failing, or that began
 * in a catenet which has changed since.
 */
class Prober {
  /** The series whose outcome no look has given yet, oldest first. */
  private attempts: Attempt[] = [];
  private deadlineMs = -Infinity;
  private hasLastChance = false;

  constructor(
    private readonly session: Session,
    private readonly start: () => Promise<Series>,
  ) {}

  /** The first pass among the series that began in time, or else the last failure. */
  async awaitPass(deadlineMs: number): Promise<Look> {
    if (deadlineMs !== this.deadlineMs) [this.deadlineMs, this.hasLastChance] = [deadlineMs, true];
    if (!this.attempts.some(({ sinceMs }) => sinceMs <= deadlineMs)) await this.beginAfresh(deadlineMs);
    return this.watch(-Infinity, () => {
      const inTime = this.attempts.filter(({ sinceMs }, at) => at === 0 || sinceMs <= deadlineMs);
      const isOver = inTime.every(({ outcome }) => outcome);
      const found =
        inTime.find(({ outcome }) => outcome?.verdict.passed) ?? (isOver ? inTime.at(-1) : undefined);
      if (found) this.attempts.splice(0, this.attempts.indexOf(found) + 1);
      return found?.outcome;
    });
  }

  /** The outcome of the oldest series, of a condition that has to hold until `endMs`. */
  async next(endMs: number): Promise<Look> {
    if (this.attempts.length === 0) await this.beginAfresh(endMs);
    return this.watch(endMs, () => {
      const [oldest, following] = [itemAt(this.attempts, 0), this.attempts[1]];
      const canBeginAgain = following !== undefined && following.sinceMs <= this.deadlineMs;
      const isGivenUp = canBeginAgain && oldest.series.isFailing();
      const outcome = oldest.outcome ?? (isGivenUp ? lookOf(oldest, OVERDUE, oldest.beganMs) : undefined);
      if (outcome === undefined) return undefined;
      this.attempts.shift();
      if (!outcome.verdict.passed) return canBeginAgain ? { ...outcome, untilMs: oldest.beganMs } : outcome;
      const dueMs = (following && oldest.series.last?.dueMs) ?? Infinity;
      return { ...outcome, untilMs: Math.min(outcome.untilMs, dueMs) };
    });
  }

  /** Polls the series, and begins further ones up to `heldUntilMs`, until there is a result. */
  private async watch(heldUntilMs: number, result: () => Look | undefined): Promise<Look> {
    const { lab, faultController, samplingMs } = this.session;
    for (let dueMs = lab.now(); ;) {
      const polledMs = lab.now();
      // A series that a late poll finds finished may have been so for long.
      await this.poll(Math.min(polledMs, dueMs + LATENCY_MS));
      if (polledMs >= this.lastChanceMs) await this.takeLastChance();
      if (polledMs >= this.nextSeriesMs(heldUntilMs)) await this.begin(heldUntilMs);
      const look = result();
      if (look) return look;
      const restMs = Math.min(samplingMs, ...this.attempts.map(({ series }) => series.pollMs ?? Infinity));
      // A series is shown each turn of a timed fault.
      dueMs = Math.min(
        polledMs + restMs,
        this.lastChanceMs,
        this.nextSeriesMs(heldUntilMs),
        faultController.nextDueMs,
      );
      await faultController.waitUntil(dueMs);
    }
  }

  private async poll(untilMs: number): Promise<void> {
    for (const each of this.attempts.filter(({ outcome }) => !outcome)) {
      const verdict = await each.series.poll();
      if (verdict) each.outcome = lookOf(each, verdict, untilMs);
    }
  }

  private get lastChanceMs(): number {
    return this.hasLastChance ? this.deadlineMs : Infinity;
  }

  private async takeLastChance(): Promise<void> {
    this.hasLastChance = false;
    const { outcome, series, hasChanged } = itemAt(this.attempts, this.attempts.length - 1);
    const mayFail = outcome ? !outcome.verdict.passed : series.isFailing() || (await hasChanged());
    if (mayFail) await this.begin(this.deadlineMs);
  }

  /** When to begin a further series, while an earlier one waits to give up its lost probes. */
  private nextSeriesMs(heldUntilMs: number): number {
    const { outcome, series, beganMs } = itemAt(this.attempts, this.attempts.length - 1);
    if (series.last === undefined || this.attempts.every((each) => each.outcome)) return Infinity;
    const answeredMs = Math.min(series.last.dueMs, outcome?.untilMs ?? Infinity);
    if (answeredMs >= heldUntilMs) return Infinity;
    const spacingMs = Math.max(this.session.samplingMs, MIN_SPACING_MS);
    return Math.min(Math.max(answeredMs, beganMs + spacingMs), heldUntilMs);
  }

  private async beginAfresh(endMs: number): Promise<void> {
    this.attempts = [];
    this.hasLastChance &&= this.session.lab.now() < this.deadlineMs;
    await this.begin(endMs);
  }

  /** A series that begins late speaks for the time since the tables and the faults last changed. */
  private async begin(endMs: number): Promise<void> {
    const { session } = this;
    const beganMs = session.lab.now();
    let sinceMs = beganMs - (session.isRealTime ? LATENCY_MS : 0);
    if (sinceMs > endMs && session.isRealTime) sinceMs = lastChangeMs(session, await session.sampleAll());
    this.attempts.push({ series: await this.start(), beganMs, sinceMs, hasChanged: watchForChange(session) });
  }
}

function lookOf({ series, beganMs, sinceMs }: Attempt, verdict: Verdict, untilMs: number): Look {
  return { verdict, beganMs, sinceMs, untilMs, lastProbeMs: series.last?.sentMs ?? beganMs, isDated: false };
}
