// Conditions on the routes and neighbors of gateways. A lab with a virtual clock stops at every change. With a real clock
// the tables are sampled, and each node reports when they last changed.
import type { Sample, Samples } from '../../../node/management/sample';
import { lookUp } from '../../topology/common/topology';
import { sampledCondition, type Condition, type Observation } from '../common/condition';
import type { Session } from '../common/session';
import { notRunning, type Verdict } from '../common/verdict';
import { routeSnapshot } from './snapshots';

/** The entries of one gateway's tables that a condition reads. */
interface TableEntries {
  readonly gateway: string;
  /** The keys under which a sample's `timing` lists the changes of these entries. */
  readonly keys: readonly string[];
}

/** A condition on some entries of one gateway's tables. It is false while the gateway is not running. */
export function gatewayCondition(
  session: Session,
  entries: TableEntries,
  judge: (sample: Sample) => Verdict | Promise<Verdict>,
): Condition {
  const { gateway, keys } = entries;
  return tableCondition(session, {
    nodes: [gateway],
    judge: (tables) => (tables.has(gateway) ? judge(lookUp(tables, gateway)) : notRunning(gateway)),
    changedMs: (tables) => lastChangeMs(session, tables, keys),
  });
}

/** `judge` receives the tables of all running gateways. */
export function routingCondition(session: Session, judge: TableCheck['judge']): Condition {
  const nodes = [...session.topology.gateways.keys()];
  return tableCondition(session, { nodes, judge, changedMs: (tables) => lastChangeMs(session, tables) });
}

/**
 * A condition on where the next hops lead from one node. It is false while that node is not running. `judge` receives its
 * tables and those of all running gateways. It reads the entries with these keys, at its verdict's `decidingGateways`.
 */
export function pathCondition(
  session: Session,
  { from, keys }: { readonly from: string; readonly keys: readonly string[] },
  judge: (tables: Samples) => Verdict,
): Condition {
  return tableCondition(session, {
    nodes: [from, ...session.topology.gateways.keys()],
    judge: (tables) => (tables.has(from) ? judge(tables) : { ...notRunning(from), decidingGateways: [] }),
    changedMs(tables, { decidingGateways }) {
      const read = new Map([...tables].filter(([name]) => decidingGateways?.includes(name) ?? true));
      return Math.max(lastChangeMs(session, read, keys), session.faultController.changedMs);
    },
  });
}

interface TableCheck {
  /** The nodes whose tables are read while they run. */
  readonly nodes: readonly string[];
  readonly judge: (tables: Samples) => Verdict | Promise<Verdict>;
  /** With a real clock: when anything last changed on which the verdict depends. */
  readonly changedMs: (tables: Samples, verdict: Verdict) => number;
}

function tableCondition(session: Session, { nodes, judge, changedMs }: TableCheck): Condition {
  const { lab, faultController } = session;
  const gateways = (): string[] => session.running(nodes);
  const observe = async (): Promise<Observation> => {
    const beganMs = lab.now();
    const tables = await routeSnapshot(session, gateways());
    const verdict = warnOfPolicyRules(await judge(tables), tables);
    const sinceMs = session.isRealTime ? changedMs(tables, verdict) : beganMs;
    return { verdict, beganMs, sinceMs, untilMs: beganMs, hasChangeTime: true };
  };
  if (lab.sleepUntilChange === undefined) return sampledCondition(session, observe);
  if (session.isRealTime)
    return {
      seesEveryChange: false,
      readsTables: true,
      observe,
      waitForNext: (last, endMs) => awaitChange(session, gateways(), last, endMs),
    };
  return {
    seesEveryChange: true,
    observe,
    async waitForNext({ verdict }, endMs) {
      const { decidingGateways: watched = gateways(), stillFails } = verdict;
      const untilMs = Math.min(endMs, faultController.nextDueMs);
      do await lab.sleepUntilChange?.(watched, untilMs);
      while (lab.now() < untilMs && stillFails?.(await routeSnapshot(session, watched)));
      // This applies any timed fault that is due now.
      await faultController.waitUntil(lab.now());
    },
  };
}

/** Verdicts rest on the main table of a kernel, and a policy rule can send datagrams elsewhere. */
function warnOfPolicyRules(verdict: Verdict, tables: Samples): Verdict {
  if (!verdict.passed || verdict.warning !== undefined) return verdict;
  const router = (verdict.decidingGateways ?? [...tables.keys()]).find((name) =>
    tables.get(name)?.states.has('policyRules'),
  );
  if (router === undefined) return verdict;
  return {
    ...verdict,
    warning: `${router} has policy rules, and catenet reads only its main table; check the traffic with "ping" or "flow"`,
  };
}

/** With a real clock: waits until the tables change, but not beyond the next sample that is due anyway. */
async function awaitChange(
  { lab, faultController, samplingMs }: Session,
  gateways: readonly string[],
  { beganMs }: Observation,
  endMs: number,
): Promise<void> {
  // Checking a large catenet takes CPU time that its routers need, so the pause is at least as long as the check was.
  const earliestMs = Math.min(2 * lab.now() - beganMs, endMs);
  await lab.sleepUntilChange?.(gateways, Math.min(beganMs + samplingMs, endMs, faultController.nextDueMs));
  await faultController.waitUntil(Math.min(earliestMs, faultController.nextDueMs));
}

/** Returns a function that says whether the faults or the tables of any gateway have changed since this call. */
export function watchForChange(session: Session): () => Promise<boolean> {
  const { lab, faults, topology } = session;
  const beganMs = lab.now();
  if (session.isRealTime) return async () => lastChangeMs(session, await session.sampleAll()) > beganMs;
  const gateways = session.running(topology.gateways.keys());
  const before = routeSnapshot(session, gateways);
  return async () => {
    if (session.faults !== faults) return true;
    const [earlier, now] = [await before, await routeSnapshot(session, gateways)];
    return gateways.some((name) => earlier.get(name) !== now.get(name));
  };
}

/**
 * When the table entries with these keys, or the faults, last changed at the sampled nodes. Without `keys`, every entry
 * counts, and so does a change of the faults at any node.
 */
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
