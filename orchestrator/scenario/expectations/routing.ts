// Conditions on gateways' routes and neighbors. The simulator shows each change as it comes; a real node dates its own.
import type { Samples } from '../../../node/management/sample';
import type { Session } from '../session';
import { sampled, type Condition, type Look } from './condition';
import { tablesOf } from './glance';
import type { Verdict } from './verdict';

/** What a condition reads of one gateway. Without it, a condition reads all of every gateway that runs. */
export interface Entries {
  readonly gateway: string;
  /** As in a sample's `timing`. */
  readonly keys: readonly string[];
}

/** `judge` is given the tables of those of the gateways that run. */
export function routingCondition(
  session: Session,
  judge: (tables: Samples) => Verdict | Promise<Verdict>,
  entries?: Entries,
): Condition {
  const { lab, faultController, topology } = session;
  const gateways = (): string[] => session.running(entries ? [entries.gateway] : topology.gateways.keys());
  const look = async (): Promise<Look> => {
    const beganMs = lab.now();
    const tables = await tablesOf(session, gateways());
    const sinceMs = session.isRealTime ? lastChangeMs(session, tables, entries?.keys) : beganMs;
    return { verdict: await judge(tables), beganMs, sinceMs, untilMs: beganMs, isDated: true };
  };
  if (lab.sleepUntilChange === undefined) return sampled(session, look);
  return {
    isExact: true,
    look,
    async rest({ verdict }, endMs) {
      await lab.sleepUntilChange?.(
        verdict.witnesses ?? gateways(),
        Math.min(endMs, faultController.nextDueMs),
      );
      await faultController.waitUntil(lab.now());
    },
  };
}

/** Gives a way to ask whether the faults or any gateway's tables have changed from now on. */
export function watchForChange(session: Session): () => Promise<boolean> {
  const { lab, faults, topology } = session;
  const beganMs = lab.now();
  if (session.isRealTime) return async () => lastChangeMs(session, await session.sampleAll()) > beganMs;
  const gateways = session.running(topology.gateways.keys());
  const before = tablesOf(session, gateways);
  return async () => {
    if (session.faults !== faults) return true;
    const [earlier, now] = [await before, await tablesOf(session, gateways)];
    return gateways.some((name) => earlier.get(name) !== now.get(name));
  };
}

/** When those entries of these nodes' tables last changed, or their faults did. Without `keys`: any entry, or any fault. */
export function lastChangeMs(
  { lab, faultController }: Session,
  samples: Samples,
  keys?: readonly string[],
): number {
  let clockMs = -Infinity;
  for (const { timing } of samples.values()) {
    clockMs = Math.max(clockMs, timing.olderMs, timing.faultsMs);
    for (const { key, atMs } of timing.changes)
      if (keys?.includes(key) ?? true) clockMs = Math.max(clockMs, atMs);
  }
  return Math.max(lab.timeOf(clockMs), keys ? -Infinity : faultController.changedMs);
}
