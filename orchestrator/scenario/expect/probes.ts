// Conditions that are found out by sending something: pings and traces. A series counts from when it begins.
import { LATENCY_MS } from '../delays';
import type { Session } from '../session';
import { sampled, type Condition, type Look } from './condition';
import { lastChangeMs } from './routing';
import type { Verdict } from './verdict';

/** Probes on their way. */
export interface Series {
  /** Undefined until it is over. The senders' own time-outs end it. */
  poll(): Promise<Verdict | undefined>;
  /** Whether, at the last poll, a probe had gone unanswered for longer than a round trip can take. */
  isOverdue(): boolean;
  /** If it is to be polled more often than once a sample interval. */
  readonly pollMs?: number;
}

/** A series that could not begin. */
export const over = (verdict: Verdict): Series => ({
  poll: () => Promise.resolve(verdict),
  isOverdue: () => false,
});

export function probeCondition(session: Session, start: () => Promise<Series>): Condition {
  const { lab } = session;

  /** A series that begins late speaks for the time since the tables and the faults last changed. */
  const begin = async (endMs: number): Promise<{ series: Series; sinceMs: number }> => {
    let sinceMs = lab.now() - (session.isRealTime ? LATENCY_MS : 0);
    if (sinceMs > endMs && session.isRealTime) sinceMs = lastChangeMs(session, await session.sampleAll());
    return { series: await start(), sinceMs };
  };

  const look = async (endMs: number, isAwaited: boolean): Promise<Look> => {
    const beganMs = lab.now();
    const pending = new Set([await begin(endMs)]);
    // A lost probe takes long to be given up. So that this costs no pass, a last series begins at the deadline.
    let lastChanceMs = isAwaited && beganMs < endMs ? endMs : Infinity;
    let latest: Look | undefined;
    for (let dueMs = lab.now(); ;) {
      const polledMs = lab.now();
      // A series that a late poll finds finished may have been so for long.
      const untilMs = Math.min(polledMs, dueMs + LATENCY_MS);
      for (const each of pending) {
        const verdict = await each.series.poll();
        if (verdict === undefined) continue;
        latest = { verdict, beganMs, sinceMs: each.sinceMs, untilMs, isDated: false };
        if (verdict.passed) return latest;
        pending.delete(each);
      }
      if (polledMs >= lastChanceMs) {
        lastChanceMs = Infinity;
        if ([...pending].every(({ series }) => series.isOverdue())) pending.add(await begin(endMs));
      }
      if (latest && pending.size === 0) return latest;
      const restMs = Math.min(
        session.samplingMs,
        ...[...pending].map(({ series }) => series.pollMs ?? Infinity),
      );
      dueMs = Math.min(polledMs + restMs, lastChanceMs);
      await session.keeper.passUntil(dueMs);
    }
  };
  return sampled(session, look);
}
