// Judges `flow`, as specified under "Flows" in docs/reference/expectations.md. Where the manual does not
// define a value exactly, the oracle computes a range for it.
import { allOf, EPSILON, meetsRange } from './bound';
import { Sender } from './sender';
import { SAMPLING_MS } from './timing';

const MIN_CHANCE = 1e-4;

const exactly = (value) => [value, value];
const longerOf = (a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])];
const hasHeldDatagrams = ({ faults }) => faults.some(({ delay, rate }) => delay ?? rate);

/** The first arrival of each datagram, in order, with the gap before it. */
function firstArrivals(arrivals) {
  const seen = new Set();
  return arrivals
    .filter(({ sequenceNumber }) => !seen.has(sequenceNumber) && seen.add(sequenceNumber))
    .map((each, at, all) => ({ ...each, gapMs: at === 0 ? 0 : each.atMs - all[at - 1].atMs }));
}

/** Counts the received, duplicated and reordered datagrams. `copies` is in the order of arrival. */
function countsOf(copies) {
  const numbers = firstArrivals(copies).map(({ sequenceNumber }) => sequenceNumber);
  const isOvertaken = (number, at) => numbers.slice(0, at).some((earlier) => earlier > number);
  return {
    received: numbers.length,
    duplicated: copies.length - numbers.length,
    reordered: numbers.filter(isOvertaken).length,
  };
}

/** Returns each count as a range, from its value at `sinceMs` to its value when the step ended. */
function countsSince({ copies }, sinceMs) {
  const [earlier, last] = [
    countsOf(copies.filter(({ atMs }) => atMs <= sinceMs + EPSILON)),
    countsOf(copies),
  ];
  return Object.fromEntries(Object.keys(last).map((key) => [key, [earlier[key], last[key]]]));
}

/** What had happened to a flow when the step ended. */
function observe({ arrivals, timeline, flows, index, endMs }, name) {
  const { id, send, intervalMs, startMs, faultsBefore } = flows.get(name);
  const sender = new Sender(timeline, send, intervalMs, startMs, faultsBefore);
  const ever = arrivals.filter((each) => each.flow === id);
  const copies = ever.filter((each) => each.step <= index);
  const firsts = firstArrivals(copies);
  const numbers = firsts.map(({ sequenceNumber }) => sequenceNumber);
  return {
    sender,
    copies,
    firsts,
    sent: sender.sentBy(endMs),
    lowest: Math.min(...numbers),
    highest: Math.max(-1, ...numbers),
    longestGapMs: Math.max(0, ...firsts.map(({ gapMs }) => gapMs)),
    silenceMs: endMs - (firsts.at(-1)?.atMs ?? startMs),
    /** The datagrams that first arrived after the step had ended. */
    late: firstArrivals(ever).slice(firsts.length),
  };
}

/**
 * The range of the longest gap before the last arrival. A gap at the start of the flow may be measured by the
 * number of lost datagrams or by the elapsed time.
 */
function closedOutage({ sender, firsts, lowest, longestGapMs }) {
  if (firsts.length === 0) return exactly(0);
  const { intervalMs, startMs } = sender;
  const waitedMs = firsts[0].atMs - startMs;
  const [least, most] = [
    Math.min(lowest * intervalMs, waitedMs),
    Math.max(lowest * intervalMs, waitedMs) + intervalMs,
  ];
  return longerOf(exactly(longestGapMs), [least, most]);
}

/** An open gap can still grow, so it meets a bound only if its current length and every greater length do. */
function meetsOutage(bound, [low, high], isOpen) {
  const whenOpen = [low, high].map((ms) => meetsRange(bound, ms, Infinity) === true);
  const answers = new Set([
    ...(isOpen === false ? [] : whenOpen),
    ...(isOpen ? [] : [meetsRange(bound, low, high)]),
  ]);
  return answers.size === 1 ? [...answers][0] : undefined;
}

/** Whether the loss of a counted flow's last datagrams leaves an open gap. Random loss does not. */
function isEndOpen({ timeline, network }, { sender, highest }, lostAtEnd) {
  const [arrivedMs, lastMs] = [sender.sentMs(highest), sender.sentMs(sender.count - 1)];
  if (timeline.faults.some(({ fromMs }) => fromMs >= arrivedMs && fromMs <= lastMs)) return true;
  const lossOf = ({ loss = '0%', corrupt = '0%' }) => ((parseFloat(loss) + parseFloat(corrupt)) % 100) / 100;
  const likely = timeline.faultsAt(lastMs).some((fault) => lossOf(fault) ** lostAtEnd >= MIN_CHANCE);
  // The manual does not say for how long after its last datagram a fault can still affect a flow.
  if (
    likely &&
    timeline.lastInjectedMs < arrivedMs &&
    timeline.changesBetween(arrivedMs, lastMs).length === 0
  )
    return false;
  const hasRate = [...Object.values(network.topology.nets), ...timeline.faults].some(({ rate }) => rate);
  return hasRate || timeline.faults.some((fault) => lossOf(fault) > 0) ? undefined : true;
}

function measureCounted(context, flow) {
  const { timeline, timing, step, endMs, result } = context;
  const { sender, firsts, highest, silenceMs, late } = flow;
  const { count, intervalMs } = sender;
  const lastSentMs = sender.sentMs(count - 1);
  if (step.within && lastSentMs !== Infinity && lastSentMs > timing.deadlineMs + EPSILON)
    return { ruling: { passes: false, endMs: timing.deadlineMs } };

  const lostAtEnd = count - 1 - highest;
  const endGapMs =
    lostAtEnd === 0
      ? exactly(0)
      : [Math.min(lostAtEnd * intervalMs, silenceMs), Math.max((lostAtEnd + 1) * intervalMs, silenceMs)];
  const isCutShort = step.within && endMs >= timing.deadlineMs - EPSILON;
  const hasNothingToWaitFor = firsts.length === count && !hasHeldDatagrams(timeline);
  return {
    ...countsSince(flow, endMs),
    loss: exactly((100 * (count - firsts.length)) / count),
    outage: longerOf(closedOutage(flow), endGapMs),
    isOpen:
      firsts.length === 0 ||
      sender.hasFailedBy(endMs) ||
      (lostAtEnd > 0 && isEndOpen(context, flow, lostAtEnd)),
    ruling: {
      earliestEndMs: lastSentMs === Infinity ? undefined : lastSentMs,
      latestEndMs: hasNothingToWaitFor
        ? Math.max(timing.startMs, firsts.at(-1).atMs + SAMPLING_MS)
        : undefined,
      // Only a step that failed at its deadline may count a datagram as lost while it is still in transit.
      problem:
        late.length > 0 && (result.passed || !isCutShort)
          ? 'a datagram that was taken for lost arrived later'
          : undefined,
    },
  };
}

/** Whether a flow without a count has stopped arriving. */
function hasStopped({ lastInjectedMs }, flow, hasFreshArrival) {
  const { sender, firsts, silenceMs } = flow;
  const hasComeBack = firsts.some(
    ({ sequenceNumber }) => sender.sentMs(sequenceNumber) > lastInjectedMs + EPSILON,
  );
  if (hasComeBack && silenceMs <= 2 * sender.intervalMs) return false;
  if (firsts.length === 0 && silenceMs <= 2 * sender.intervalMs) return undefined;
  const [low, high] = closedOutage(flow);
  if (!hasFreshArrival || silenceMs > high) return true;
  return silenceMs < low ? false : undefined;
}

/**
 * The range of the loss of a flow without a count. The manual does not say exactly which datagrams are
 * counted, but the datagrams that were sent before the step are.
 */
function lossRange({ firsts, sent, highest, late }, sentBefore, isStoppedAtDeadline) {
  const arrivedOfFirst = (count, list) => list.filter(({ sequenceNumber }) => sequenceNumber < count).length;
  const lostOfFirst = (count) => count - arrivedOfFirst(count, firsts) - arrivedOfFirst(count, late);
  const fewestCounted = Math.min(sentBefore, highest + 1);
  const leastLost = lostOfFirst(isStoppedAtDeadline ? sent : fewestCounted);
  const mostLost = isStoppedAtDeadline === false ? lostOfFirst(sent) : sent - firsts.length;
  return [(100 * leastLost) / sent, Math.min(100, (100 * mostLost) / Math.max(1, fewestCounted))];
}

function measureEndless({ timeline, timing, step, endMs }, flow) {
  const { sender, firsts, silenceMs } = flow;
  const sentBefore = sender.sentBy(timing.startMs);
  const fresh = firsts.find(({ sequenceNumber }) => sequenceNumber >= sentBefore);
  const hasFailed = sender.hasFailedBy(endMs);
  const isStopped = hasFailed || hasStopped(timeline, flow, fresh !== undefined);
  const isOpen = firsts.length === 0 || isStopped;
  const slackMs = isOpen === false ? 0 : sender.intervalMs;
  const dueMs = Math.min(fresh?.atMs ?? Infinity, timing.deadlineMs);
  const mayAwaitOvertaken = hasHeldDatagrams(timeline) || countsOf(flow.copies).reordered > 0;
  const hasNothingToWaitFor = fresh && !hasFailed && !step.expect.flow.outage && !mayAwaitOvertaken;
  return {
    // The runner may leave out datagrams that arrive while it waits for overtaken datagrams.
    ...countsSince(flow, mayAwaitOvertaken ? Math.max(dueMs, timing.startMs) : endMs),
    loss: lossRange(flow, sentBefore, endMs >= timing.deadlineMs - EPSILON && isStopped),
    outage: longerOf(closedOutage(flow), [isOpen ? silenceMs - slackMs : 0, silenceMs + slackMs]),
    isOpen,
    ruling: {
      earliestEndMs: hasFailed ? undefined : dueMs,
      latestEndMs: hasNothingToWaitFor ? Math.max(timing.startMs, fresh.atMs) + SAMPLING_MS : undefined,
    },
  };
}

function coversOnlyPart({ timeline, endMs }, { sender }, outage) {
  if (sender.count < Infinity || outage !== undefined) return false;
  if (sender.hasFailedBy(endMs)) return true;
  // A sender that was paused just now may already have sent the datagram that the step waits for.
  return timeline.isRunning(sender.from, endMs) ? false : undefined;
}

export function judgeFlow(context, _kind, { name, outage, ...bounds }) {
  const flow = observe(context, name);
  const measure = flow.sender.count === Infinity ? measureEndless : measureCounted;
  const { ruling, isOpen, ...ranges } = measure(context, flow);
  if (ruling.passes === false) return ruling;
  const received = flow.firsts.length;
  const answers = Object.entries(bounds).map(([key, bound]) => meetsRange(bound, ...ranges[key]));
  if (outage !== undefined) answers.push(meetsOutage(outage, ranges.outage, isOpen));
  if (answers.length === 0) answers.push(received > 0);

  const saysNothingOfArrivals = [outage, bounds.loss, bounds.received].every((bound) => bound === undefined);
  return {
    ...ruling,
    passes: allOf(answers),
    warns: received > 0 ? coversOnlyPart(context, flow, outage) : saysNothingOfArrivals || undefined,
    measured: { ...ranges, isOpen },
  };
}
