// The `flow` expectation: when a flow can be judged, and what is then counted.
import { formatDuration, roundMs } from '../../input/quantity';
import { lookUp } from '../../topology/topology';
import { largestLimit, meets, meetsFromThereOn } from '../bound';
import { describeDelays, LATENCY_MS, SlowMachine, totalMs } from '../delays';
import type { ExpectationOf } from '../schema';
import type { Flow, Session } from '../session';
import { awaitOvertaken, observe, type Progress } from './flow-progress';
import { sumCounters } from './tally';
import { emptyCheck, formatPercent, lossPercent, type Verdict } from './verdict';

/** What a flow has come to. */
interface Totals extends Pick<Progress, 'sent' | 'received' | 'duplicated' | 'reordered'> {
  readonly outageMs: number;
  /** Whether the flow has yet to come back from its last gap, which may then be of any length. */
  readonly isOpen: boolean;
  /** When all that is counted had happened. */
  readonly completeMs: number;
  readonly remark?: string;
  /** Time was up before a flow with a `count` had been sent. */
  readonly unsent?: string;
  /** Time was up while missing datagrams may have been on their way. By then they have arrived, or are lost. */
  readonly drainedMs?: number;
  /** The flow still arrives, but only with datagrams that were sent before the latest fault. */
  readonly isUndecided?: boolean;
  readonly warning?: string;
}

/** Waits until the flow can be judged, and judges it once. A flow with a `count` is awaited to its end. */
export async function judgeFlow(
  expectation: ExpectationOf<'flow'>,
  session: Session,
  { withinMs, defaultMs }: { readonly withinMs: number | undefined; readonly defaultMs: number },
): Promise<Verdict> {
  const flow = lookUp(session.flows, expectation.name);
  const { count, interval } = flow.send;
  // Long enough for the next datagram to arrive, and for a gap that is within its bound to close.
  const neededMs =
    interval + session.lossTimeoutMs + (expectation.outage ? largestLimit(expectation.outage) : 0);
  const endMs =
    session.originMs + (withinMs ?? (count === undefined ? Math.max(defaultMs, neededMs) : Infinity));
  const totals = await awaitTotals(expectation, flow, session, endMs);
  const verdict = judgeTotals(expectation, totals);
  if (!session.isRealTime) return verdict;

  if (!verdict.passed)
    await session.excuse(async (slackMs) =>
      meetsBounds(expectation, await awaitTotals(expectation, flow, session, endMs + slackMs)),
    );
  else if (totals.completeMs > endMs + LATENCY_MS && (withinMs !== 0 || session.faultMs !== undefined))
    throw new SlowMachine(
      `the orchestrator saw the flow only ${formatDuration(Math.round(session.lab.now() - endMs))} after time was up`,
    );
  await throwIfDelaysDecided(expectation, flow, totals, session);
  return verdict;
}

/** Datagrams that are still on their way when time is up do not count as arrived. Nor may they help a pass as lost. */
async function awaitTotals(
  expectation: ExpectationOf<'flow'>,
  flow: Flow,
  session: Session,
  endMs: number,
): Promise<Totals> {
  const { lab, faultController, samplingMs } = session;
  let inTime = await totalsBy(expectation, flow, session, endMs);
  for (const lostMs = session.lostAtMs(lab.now()); inTime.isUndecided && lab.now() < lostMs;) {
    await faultController.waitUntil(lab.now() + samplingMs);
    inTime = await totalsBy(expectation, flow, session, lab.now());
  }
  if (inTime.drainedMs === undefined || !meetsBounds(expectation, inTime)) return inTime;
  return { ...(await totalsBy(expectation, flow, session, inTime.drainedMs)), completeMs: inTime.completeMs };
}

function totalsBy(
  expectation: ExpectationOf<'flow'>,
  flow: Flow,
  session: Session,
  endMs: number,
): Promise<Totals> {
  const { count, interval } = flow.send;
  const { lab } = session;
  const overdueMs = 2 * interval + (session.isRealTime ? LATENCY_MS : 0);
  let sentBefore: number | undefined;
  let quiet: { received: number; sinceMs: number } | undefined;

  return session.pollUntil(endMs, async (last): Promise<Totals | undefined> => {
    const progress = await observe(flow, session);
    const { sent, received, reached, closedGapMs, silenceMs } = progress;
    const totals = (counted: number, lastGapMs: number, isOpen: boolean): Totals => ({
      ...progress,
      sent: counted,
      outageMs: Math.max(closedGapMs, lastGapMs),
      isOpen: isOpen || received === 0,
      completeMs:
        count === undefined ? Math.min(lab.now(), session.originMs + closedGapMs) : lab.now() - silenceMs,
    });
    /** Whether nothing has arrived that was sent after the latest fault. */
    const isUntried = flow.exposure.injectedMs >= flow.startMs + (reached - 1) * interval;
    sentBefore ??= sent;

    if (progress.ended) {
      if (quiet?.received !== received) quiet = { received, sinceMs: lab.now() };
      // A copy can come later than all the originals.
      const isWhole = received >= sent && !(expectation.duplicated && session.isHolding);
      const drained = isWhole || lab.now() >= session.lostAtMs(quiet.sinceMs);
      if (!drained && !last) return undefined;
      const drainedMs = drained ? undefined : Infinity;
      const fate = session.faults.stateOf(flow.send.from) === 'paused' ? 'was paused' : 'died';
      const remark = `the sender ${fate} after ${sent}`;
      // A flow that was to go on for ever is out for as long as its sender is gone.
      const goneMs = received > 0 ? silenceMs : lab.now() - flow.startMs;
      const warning = `${remark}, and the bounds cover only those`;
      if (count === undefined) return { ...totals(sent, goneMs, true), remark, drainedMs, warning };
      // What a sender that died never sent is lost too.
      const tailMs = (count - reached) * interval;
      if (sent < count) return { ...totals(count, tailMs, true), remark, drainedMs };
      const isChance = !isUntried && flow.exposure.isChance(count - reached, 1 - received / reached);
      const hurried = drained ? undefined : 'time was up while more may have been on their way';
      return { ...totals(count, tailMs, reached < count && !isChance), remark: hurried, drainedMs };
    }
    const isFlowing = !isUntried && silenceMs <= overdueMs;
    if (count !== undefined) {
      const unsent = `the flow had sent only ${sent} of ${count} when time was up`;
      return last ? { ...totals(sent, silenceMs, !isFlowing), unsent } : undefined;
    }
    // Datagrams after the highest that has arrived may still be on their way, and are not counted.
    if (reached > sentBefore) {
      if (expectation.outage && !isFlowing && !last) return undefined;
      const isOpen = silenceMs > Math.max(closedGapMs, overdueMs);
      const mayBeOvertaken = (progress.reordered > 0 || session.isHolding) && received < reached;
      const settled = mayBeOvertaken && (await awaitOvertaken(flow, session));
      if (!settled) return totals(isOpen && expectation.outage ? sent : reached, silenceMs, isOpen);
      return {
        ...totals(reached, 0, isOpen),
        ...settled,
        outageMs: Math.max(settled.closedGapMs, silenceMs),
      };
    }
    if (!last) return undefined;
    const isPaused = !session.faults.isRunning(flow.send.from);
    return {
      ...totals(isFlowing ? reached : sent, silenceMs, !isFlowing),
      isUndecided: isUntried && received > 0 && silenceMs <= overdueMs,
      drainedMs: !isFlowing && session.isHolding ? session.lostAtMs(lab.now()) : undefined,
      warning: isPaused ? `the sender is paused after ${sent}, and the bounds cover only those` : undefined,
    };
  });
}

function meetsBounds(expectation: ExpectationOf<'flow'>, totals: Totals): boolean {
  const { sent, received, duplicated, reordered, isOpen, unsent } = totals;
  const { outage } = expectation;
  const checks = [
    [lossPercent(sent, received), expectation.loss],
    [received, expectation.received],
    [duplicated, expectation.duplicated],
    [reordered, expectation.reordered],
  ] as const;
  const results = checks.flatMap(([value, bound]) => (bound ? [meets(value, bound)] : []));
  if (outage) results.push((isOpen ? meetsFromThereOn : meets)(roundMs(totals.outageMs), outage));
  return unsent === undefined && (results.length === 0 ? received > 0 : results.every(Boolean));
}

function judgeTotals(expectation: ExpectationOf<'flow'>, totals: Totals): Verdict {
  const { sent, received, duplicated, reordered, isOpen, remark, unsent } = totals;
  const outageMs = roundMs(totals.outageMs);
  const percent = lossPercent(sent, received);
  const seen = [
    `${received} of ${sent} received`,
    `loss ${formatPercent(percent)}`,
    `outage ${formatDuration(outageMs)}${isOpen && expectation.outage ? ' and still open' : ''}`,
    ...(duplicated > 0 || expectation.duplicated ? [`${duplicated} duplicated`] : []),
    ...(reordered > 0 || expectation.reordered ? [`${reordered} reordered`] : []),
  ].join(', ');
  const isAboutArrivals = expectation.loss ?? expectation.received ?? expectation.outage;
  return {
    passed: meetsBounds(expectation, totals),
    seen: unsent ?? (remark === undefined ? seen : `${seen}; ${remark}`),
    observed: {
      sent,
      received,
      duplicated,
      reordered,
      lossPercent: percent,
      outageMs,
      ...(isOpen && { open: true }),
    },
    warning:
      received === 0 && (sent === 0 || !isAboutArrivals)
        ? emptyCheck('0 datagrams')
        : expectation.outage
          ? undefined
          : totals.warning,
  };
}

/** Takes what the machine may have added out of the totals. The verdict stands if it is then the same. */
async function throwIfDelaysDecided(
  expectation: ExpectationOf<'flow'>,
  { startMs, send: { interval } }: Flow,
  totals: Totals,
  session: Session,
): Promise<void> {
  const passed = meetsBounds(expectation, totals);
  const delays = session.delays.since(startMs);
  // A flow that came back before a fault was due to end has not felt its overrun.
  const overruns = delays.filter(({ fault, ms }) => {
    if (fault === undefined || (passed && ms < LATENCY_MS)) return false;
    return fault.kind === 'impair' ? !passed : totals.outageMs >= fault.askedMs;
  });
  const stalls = passed ? [] : delays.filter(({ kind }) => kind === 'node');
  const unread = passed ? 0 : Number(sumCounters((await session.sampleAll()).values(), 'if.*.droppedInput'));
  if (overruns.length + stalls.length + unread === 0) return;

  const longest = (some: typeof delays): number => some.reduce((most, { ms }) => Math.max(most, ms), 0);
  const shortestMs = Math.max(
    Math.min(interval, totals.outageMs),
    totals.outageMs - longest(overruns) - longest(stalls),
  );
  const most = Math.min(totals.sent, totals.received + Math.ceil(totalMs(overruns) / interval) + unread);
  const outages = [shortestMs, totals.outageMs];
  // A range of `outage` may lie wholly between those two.
  const limitMs = expectation.outage && largestLimit(expectation.outage);
  if (limitMs !== undefined && limitMs > shortestMs && limitMs < totals.outageMs) outages.push(limitMs);
  const differs = (outageMs: number): boolean =>
    [totals.received, most].some(
      (received) => meetsBounds(expectation, { ...totals, outageMs, received }) !== passed,
    );
  if (!outages.some(differs)) return;
  const dropped = unread > 0 ? [`nodes could not read ${unread} datagrams in time`] : [];
  throw new SlowMachine([describeDelays([...overruns, ...stalls]), ...dropped].filter(Boolean).join('; '));
}
