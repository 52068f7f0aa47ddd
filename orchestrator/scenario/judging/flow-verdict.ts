// Judges a flow against its bounds, and tells a failure of the network from a slow machine.
import { MAX_BACKOFF_MS } from '../../../node/ip/backoff';
import { formatDuration, roundMs } from '../../input/quantity';
import { largestLimit } from '../../matchers/bound';
import { describeDelays, LATENCY_MS, SlowMachine, totalMs, type Delay } from '../common/delays';
import type { Flow } from '../common/flow';
import type { Session } from '../common/session';
import { emptyCheckWarning, formatPercent, lossPercent, type Verdict } from '../common/verdict';
import { sumCounters } from './counters';
import { defaultWithinMs } from './default-times';
import { awaitTotals, meetsBounds, type FlowBounds, type FlowTotals } from './flow-totals';

/** Waits until the flow can be judged, and judges it once. Without `within`, a flow with a `count` is awaited to its end. */
export async function judgeFlow(
  bounds: FlowBounds,
  flow: Flow,
  session: Session,
  withinMs: number | undefined,
): Promise<Verdict> {
  const { count, interval, quench } = flow.send;
  const longestIntervalMs = interval + (quench ? MAX_BACKOFF_MS : 0);
  // This is long enough for the next datagram to arrive, and for an outage that meets its bound to end.
  const neededMs =
    longestIntervalMs + session.lossTimeoutMs + (bounds.outage ? largestLimit(bounds.outage) : 0);
  const endMs =
    session.originMs +
    (withinMs ?? (count === undefined ? Math.max(defaultWithinMs(session), neededMs) : Infinity));
  const totals = await awaitTotals(bounds, flow, session, endMs);
  const verdict = judgeTotals(bounds, totals);
  if (!session.isRealTime) return verdict;

  if (!verdict.passed)
    await session.throwIfDelaysCausedFailure(async (slackMs) =>
      meetsBounds(bounds, await awaitTotals(bounds, flow, session, endMs + slackMs)),
    );
  else if (totals.completeMs > endMs + LATENCY_MS && (withinMs !== 0 || session.faultMs !== undefined))
    throw new SlowMachine(
      `the orchestrator saw the flow only ${formatDuration(Math.round(session.lab.now() - endMs))} after time was up`,
    );
  await throwIfDelaysDecided(bounds, flow, totals, session);
  return verdict;
}

function judgeTotals(bounds: FlowBounds, totals: FlowTotals): Verdict {
  const { sent, received, duplicated, reordered, isOpen, remark, unsent } = totals;
  const outageMs = roundMs(totals.outageMs);
  const heldBackMs = roundMs(totals.heldBackMs);
  const percent = lossPercent(sent, received);
  const seen = [
    `${received} of ${sent} received`,
    `loss ${formatPercent(percent)}`,
    `outage ${formatDuration(outageMs)}${isOpen && bounds.outage ? ' and still open' : ''}`,
    ...(duplicated > 0 || bounds.duplicated ? [`${duplicated} duplicated`] : []),
    ...(reordered > 0 || bounds.reordered ? [`${reordered} reordered`] : []),
    ...(heldBackMs > 0 ? [`held back ${formatDuration(heldBackMs)} by source quench`] : []),
  ].join(', ');
  const isAboutArrivals = bounds.loss ?? bounds.received ?? bounds.outage;
  return {
    passed: meetsBounds(bounds, totals),
    seen: unsent ?? (remark === undefined ? seen : `${seen}; ${remark}`),
    observed: {
      sent,
      received,
      duplicated,
      reordered,
      lossPercent: percent,
      outageMs,
      ...(heldBackMs > 0 && { heldBackMs }),
      ...(isOpen && { open: true }),
    },
    warning:
      received === 0 && (sent === 0 || !isAboutArrivals)
        ? emptyCheckWarning('0 datagrams')
        : bounds.outage
          ? undefined
          : totals.warning,
  };
}

/** Removes from the totals what the machine's delays may have added. Throws SlowMachine if that changes the verdict. */
async function throwIfDelaysDecided(
  bounds: FlowBounds,
  { startMs, send: { interval } }: Flow,
  totals: FlowTotals,
  session: Session,
): Promise<void> {
  const passed = meetsBounds(bounds, totals);
  const delays = session.delays.since(startMs);
  // If the outage was shorter than a fault's planned length, the fault's overrun did not affect the flow.
  const overruns = delays.filter(({ fault, ms }) => {
    if (fault === undefined || (passed && ms < LATENCY_MS)) return false;
    return fault.degradesOnly ? !passed : totals.outageMs >= fault.askedMs;
  });
  // A daemon that has missed a hello may have been late to change a route, which can also shorten an outage.
  const missesHello = ({ node, cause, ms }: Delay): boolean =>
    cause !== undefined &&
    cause !== 'starting' &&
    node !== undefined &&
    session.topology.gateways.has(node) &&
    ms >= session.delays.detection.of(node).echoMs;
  const stalls = delays.filter(passed ? missesHello : ({ kind }) => kind === 'node');
  const unread = passed ? 0 : Number(sumCounters((await session.sampleAll()).values(), 'if.*.droppedInput'));
  if (overruns.length + stalls.length + unread === 0) return;

  const longest = (some: typeof delays): number => some.reduce((most, { ms }) => Math.max(most, ms), 0);
  const shortestMs = Math.max(
    Math.min(interval, totals.outageMs),
    totals.outageMs - longest(overruns) - longest(stalls),
  );
  const mostReceived = Math.min(
    totals.sent,
    totals.received + Math.ceil(totalMs(overruns) / interval) + unread,
  );
  const outages = [shortestMs, totals.outageMs, totals.outageMs + longest(stalls.filter(missesHello))];
  // A bound such as 1s..2s may lie entirely between those two values, so its limit is tried too.
  const limitMs = bounds.outage && largestLimit(bounds.outage);
  if (limitMs !== undefined && limitMs > shortestMs && limitMs < totals.outageMs) outages.push(limitMs);
  const differs = (outageMs: number): boolean =>
    [totals.received, mostReceived].some(
      (received) => meetsBounds(bounds, { ...totals, outageMs, received }) !== passed,
    );
  if (!outages.some(differs)) return;
  const dropped = unread > 0 ? [`nodes could not read ${unread} datagrams in time`] : [];
  throw new SlowMachine([describeDelays([...overruns, ...stalls]), ...dropped].filter(Boolean).join('; '));
}
