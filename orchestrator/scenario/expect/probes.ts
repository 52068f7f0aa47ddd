// Conditions that are found out by sending something: pings and traces. A series counts from when it begins.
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
}

/** A series that could not begin. */
export const over = (verdict: Verdict): Series => ({
  poll: () => Promise.resolve(verdict),
  isFailing: () => false,
});

interface Attempt extends Pick<Look, 'beganMs' | 'sinceMs'> {
  readonly series: Series;
}

const OVERDUE: Verdict = { passed: false, seen: 'an answer is overdue', observed: {} };

export function probeCondition(session: Session, start: () => Promise<Series>): Condition {
  const prober = new Prober(session, start);
  return sampled(session, (endMs, isAwaited) => prober.look(endMs, isAwaited));
}

/**
 * Sends one series for each look. A lost probe takes long to be given up. So that this costs no pass, a last series
 * begins at the deadline of `within`, beside one that is failing or that began in a catenet which has changed since.
 */
class Prober {
  private deadlineMs = -Infinity;
  /** A last series that began during `stays`. After a lapse, the next look takes it up. */
  private spare: Attempt | undefined;

  constructor(
    private readonly session: Session,
    private readonly start: () => Promise<Series>,
  ) {}

  async look(endMs: number, isAwaited: boolean): Promise<Look> {
    const { lab, keeper, samplingMs } = this.session;
    if (isAwaited) this.deadlineMs = endMs;
    const first = this.spare ?? (await this.begin(endMs));
    this.spare = undefined;
    const hasChanged = watchForChange(this.session);
    const pending = new Set([first]);
    let lastChanceMs = first.beganMs < this.deadlineMs ? this.deadlineMs : Infinity;
    let last: Attempt | undefined;
    let failure: Look | undefined;

    for (let dueMs = lab.now(); ;) {
      const polledMs = lab.now();
      // A series that a late poll finds finished may have been so for long.
      const untilMs = Math.min(polledMs, dueMs + LATENCY_MS);
      const lookOf = ({ beganMs, sinceMs }: Attempt, verdict: Verdict): Look => ({
        verdict,
        beganMs,
        sinceMs,
        untilMs,
        isDated: false,
      });
      for (const each of pending) {
        const verdict = await each.series.poll();
        if (verdict === undefined) continue;
        if (verdict.passed) return lookOf(each, verdict);
        failure = lookOf(each, verdict);
        pending.delete(each);
      }
      const isFailing = failure !== undefined || first.series.isFailing();
      if (polledMs >= lastChanceMs) {
        lastChanceMs = Infinity;
        if (isFailing || (await hasChanged())) last = await this.begin(this.deadlineMs);
        if (last && isAwaited) pending.add(last);
      }
      if (last && !isAwaited && isFailing) {
        this.spare = last;
        return { ...(failure ?? lookOf(first, OVERDUE)), untilMs: first.beganMs };
      }
      if (failure && pending.size === 0) return failure;
      const restMs = Math.min(samplingMs, ...[...pending].map(({ series }) => series.pollMs ?? Infinity));
      // A series is shown each turn of a timed fault.
      dueMs = Math.min(polledMs + restMs, lastChanceMs, keeper.nextDueMs);
      await keeper.passUntil(dueMs);
    }
  }

  /** A series that begins late speaks for the time since the tables and the faults last changed. */
  private async begin(endMs: number): Promise<Attempt> {
    const { session } = this;
    const beganMs = session.lab.now();
    let sinceMs = beganMs - (session.isRealTime ? LATENCY_MS : 0);
    if (sinceMs > endMs && session.isRealTime) sinceMs = lastChangeMs(session, await session.sampleAll());
    return { series: await this.start(), beganMs, sinceMs };
  }
}
