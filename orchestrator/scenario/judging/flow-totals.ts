// Waits until a flow can be judged, and counts what has become of its datagrams.
import { roundMs } from '../../input/quantity';
import { meets, meetsFromHereUp, type Bound } from '../../matchers/bound';
import { LATENCY_MS } from '../common/delays';
import type { Flow } from '../common/flow';
import type { Session } from '../common/session';
import { lossPercent } from '../common/verdict';
import { awaitReordered, readProgress, type FlowProgress } from './flow-progress';

export type FlowBounds = Readonly<
  Partial<Record<'loss' | 'outage' | 'received' | 'duplicated' | 'reordered', Bound>>
>;

/** The figures of a flow that are compared with the bounds. */
export interface FlowTotals extends Pick<
  FlowProgress,
  'sent' | 'received' | 'duplicated' | 'reordered' | 'heldBackMs'
> {
  readonly outageMs: number;
  /** Whether the last gap in the arrivals has not ended. The outage may then turn out to be of any length. */
  readonly isOpen: boolean;
  /** The time by which everything that is counted here had happened. */
  readonly completeMs: number;
  /** A note that is added to the figures in the report. */
  readonly remark?: string;
  /** Set, as a message, if time was up before the sender had sent its `count` of datagrams. */
  readonly unsent?: string;
  /** Set if time was up while missing datagrams may have been in transit: when they will have arrived or been lost. */
  readonly drainedMs?: number;
  /** True if datagrams still arrive, but only ones that were sent before the latest fault. */
  readonly isUndecided?: boolean;
  readonly warning?: string;
}

/**
 * Datagrams that are still in transit at `endMs` do not count as received. But a bound that requires loss must not pass
 * because of them either, so a passing result is checked again after they have had time to arrive.
 */
export async function awaitTotals(
  bounds: FlowBounds,
  flow: Flow,
  session: Session,
  endMs: number,
): Promise<FlowTotals> {
  const { lab, faultController, samplingMs } = session;
  let inTime = await totalsBy(bounds, flow, session, endMs);
  for (const lostMs = session.lostAtMs(lab.now()); inTime.isUndecided && lab.now() < lostMs;) {
    await faultController.waitUntil(lab.now() + samplingMs);
    inTime = await totalsBy(bounds, flow, session, lab.now());
  }
  if (inTime.drainedMs === undefined || !meetsBounds(bounds, inTime)) return inTime;
  return { ...(await totalsBy(bounds, flow, session, inTime.drainedMs)), completeMs: inTime.completeMs };
}

/** Polls the flow until its totals are known, but not beyond `endMs`. */
function totalsBy(bounds: FlowBounds, flow: Flow, session: Session, endMs: number): Promise<FlowTotals> {
  const { count, interval } = flow.send;
  const { lab } = session;
  /** How many datagrams had been sent at the first poll. */
  let sentBefore: number | undefined;
  /** After the sender has ended: the number received, and since when it has not changed. */
  let quiet: { received: number; sinceMs: number } | undefined;

  return session.pollUntil(endMs, async (isLast): Promise<FlowTotals | undefined> => {
    const progress = await readProgress(flow, session);
    const { sent, received, reached, closedGapMs, silenceMs, heldBackMs, reachedHeldBackMs } = progress;
    const overdueMs = 2 * progress.intervalMs + (session.isRealTime ? LATENCY_MS : 0);
    const totals = (counted: number, lastGapMs: number, isOpen: boolean): FlowTotals => ({
      ...progress,
      sent: counted,
      outageMs: Math.max(closedGapMs, lastGapMs),
      isOpen: isOpen || received === 0,
      completeMs:
        count === undefined ? Math.min(lab.now(), session.originMs + closedGapMs) : lab.now() - silenceMs,
    });
    /** True if no datagram that was sent after the latest fault has arrived. */
    const isUntestedSinceFault =
      flow.faultHistory.lastInjectionMs >= flow.startMs + (reached - 1) * interval + reachedHeldBackMs;
    sentBefore ??= sent;

    if (progress.ended) {
      if (quiet?.received !== received) quiet = { received, sinceMs: lab.now() };
      // A duplicate can arrive after all the originals.
      const isComplete = received >= sent && !(bounds.duplicated && session.mayHaveDelayedDatagrams);
      const drained = isComplete || lab.now() >= session.lostAtMs(quiet.sinceMs);
      if (!drained && !isLast) return undefined;
      const drainedMs = drained ? undefined : Infinity;
      const cause = session.faults.stateOf(flow.send.from) === 'paused' ? 'was paused' : 'died';
      const remark = `the sender ${cause} after ${sent}`;
      // A flow without a `count` should never end, so the time since its sender ended is an outage.
      const goneMs = received > 0 ? silenceMs : lab.now() - flow.startMs;
      const warning = `${remark}, and the bounds cover only those`;
      if (count === undefined) return { ...totals(sent, goneMs, true), remark, drainedMs, warning };
      // If the sender ended early, the datagrams that it never sent count as lost.
      const tailMs = (count - reached) * interval + (heldBackMs - reachedHeldBackMs);
      if (sent < count) return { ...totals(count, tailMs, true), remark, drainedMs };
      const isRandomLoss =
        !isUntestedSinceFault && flow.faultHistory.mayBeRandomLoss(count - reached, 1 - received / reached);
      const inTransitRemark = drained ? undefined : 'time was up while more may have been on their way';
      return {
        ...totals(count, tailMs, reached < count && !isRandomLoss),
        remark: inTransitRemark,
        drainedMs,
      };
    }
    const isFlowing = !isUntestedSinceFault && silenceMs <= overdueMs;
    if (count !== undefined) {
      const unsent = `the flow had sent only ${sent} of ${count} when time was up`;
      return isLast ? { ...totals(sent, silenceMs, !isFlowing), unsent } : undefined;
    }
    // An endless flow is judged once a datagram arrives that was sent during this step. Datagrams after the highest
    // one received may still be in transit, and are not counted.
    if (reached > sentBefore) {
      if (bounds.outage && !isFlowing && !isLast) return undefined;
      const isOpen = silenceMs > Math.max(closedGapMs, overdueMs);
      const mayBeReordered =
        (progress.reordered > 0 || session.mayHaveDelayedDatagrams) && received < reached;
      const afterReordered = mayBeReordered && (await awaitReordered(flow, session));
      if (!afterReordered) return totals(isOpen && bounds.outage ? sent : reached, silenceMs, isOpen);
      return {
        ...totals(reached, 0, isOpen),
        ...afterReordered,
        outageMs: Math.max(afterReordered.closedGapMs, silenceMs),
      };
    }
    if (!isLast) return undefined;
    const isPaused = !session.faults.isRunning(flow.send.from);
    return {
      ...totals(isFlowing ? reached : sent, silenceMs, !isFlowing),
      isUndecided: isUntestedSinceFault && received > 0 && silenceMs <= overdueMs,
      drainedMs: !isFlowing && session.mayHaveDelayedDatagrams ? session.lostAtMs(lab.now()) : undefined,
      warning: isPaused ? `the sender is paused after ${sent}, and the bounds cover only those` : undefined,
    };
  });
}

/** With no bounds at all, a flow passes if any datagram has arrived. */
export function meetsBounds(bounds: FlowBounds, totals: FlowTotals): boolean {
  const { sent, received, duplicated, reordered, isOpen, unsent } = totals;
  const { outage } = bounds;
  const checks = [
    [lossPercent(sent, received), bounds.loss],
    [received, bounds.received],
    [duplicated, bounds.duplicated],
    [reordered, bounds.reordered],
  ] as const;
  const results = checks.flatMap(([value, bound]) => (bound ? [meets(value, bound)] : []));
  if (outage) results.push((isOpen ? meetsFromHereUp : meets)(roundMs(totals.outageMs), outage));
  return unsent === undefined && (results.length === 0 ? received > 0 : results.every(Boolean));
}
