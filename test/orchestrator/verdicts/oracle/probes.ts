// Judges `ping` and `delivered`, from the echoes that the runner asked nodes to send and the replies that
// they received. A pass needs evidence in the record. A failure is wrong if there is such evidence, or if the
// network was working correctly.
import { EPSILON, meets, msOf } from './bound';
import { Links } from './links';
import { areJoined, pairsToAsk, surelyReach, wasNetworkRight } from './reach';
import { SAMPLING_MS } from './timing';

/** The longest time that a single echo and its reply can wait in the queues of a generated topology. */
const QUEUING_MS = 100;
/** Every generated rate is in kbit/s, which equals bits per millisecond. */
const MTU_BITS = 8 * 1500;

/** An upper limit for a round trip: the time to cross every net twice. */
function longestTripMs({ network, timeline }) {
  const crossingMs = ({ delay, jitter, rate }) =>
    (msOf(delay) ?? 0) + (msOf(jitter) ?? 0) + (rate ? MTU_BITS / parseFloat(rate) : 0);
  const causes = [...Object.values(network.topology.nets), ...timeline.faults];
  return QUEUING_MS + 2 * causes.reduce((sum, each) => sum + crossingMs(each), 0);
}

/** The step's series of echoes, each with the replies that came before the step ended. */
function seriesOf({ pings, arrivals, network, index }) {
  const replies = arrivals.filter((each) => each.icmp === 'echo-reply' && each.step === index);
  return pings
    .filter((ping) => ping.step === index)
    .map(({ atMs, from, to, id, count, intervalMs }) => {
      const own = replies.filter((reply) => reply.node === from && reply.id === id);
      const roundTripsMs = Array.from({ length: count }, (_, number) => {
        const reply = own.find(({ sequenceNumber }) => sequenceNumber === number);
        return reply ? [reply.atMs - atMs - number * intervalMs] : [];
      }).flat();
      return {
        atMs,
        from,
        to: network.attachmentAt(to).node,
        count,
        roundTripsMs,
        lastReplyMs: own.at(-1)?.atMs,
      };
    });
}

const isAnswered = ({ count, roundTripsMs }) => roundTripsMs.length === count;
const hasToLast = ({ holds, staysMs }) => holds || staysMs > 0;

/**
 * Removes the extra series that the runner starts at the deadline while another series is still running. The
 * extra series counts only if the other one fails.
 */
function withoutSpare(series, { deadlineMs }) {
  const hasSpare = series.some(({ atMs, lastReplyMs }) => atMs < deadlineMs && lastReplyMs > deadlineMs);
  return series.filter(({ atMs }) => !hasSpare || Math.abs(atMs - deadlineMs) > EPSILON);
}

/** The last moment at which the evidence for a pass may begin. */
const lastChanceMs = ({ holds, startMs, deadlineMs }) => (holds ? startMs : deadlineMs);

function isInTime({ timing, endMs }, atMs) {
  const { startMs, staysMs } = timing;
  return atMs >= startMs - EPSILON && atMs <= Math.min(lastChanceMs(timing), endMs - staysMs) + EPSILON;
}

const wasRightAtLastChance = (context) =>
  wasNetworkRight(context, Math.min(lastChanceMs(context.timing), context.endMs), context.endMs);

function rulingOf({ timing }, hasEvidence, hasToPass) {
  const passes = hasToPass || (hasEvidence ? undefined : false);
  // A `within` does not fail before its deadline, nor a `holds` pass before it.
  return { passes, hasEvidence, earliestEndMs: timing.holds === passes ? timing.deadlineMs : undefined };
}

function meetsPing({ loss = '0%', rtt }, { count, roundTripsMs }) {
  if (!meets(loss, (100 * (count - roundTripsMs.length)) / count)) return false;
  const meanMs = roundTripsMs.reduce((sum, ms) => sum + ms, 0) / roundTripsMs.length;
  return rtt === undefined || (roundTripsMs.length > 0 && meets(rtt, meanMs));
}

function problemWithPings(context, keys, series) {
  const { timing, result } = context;
  if (
    series.some(({ from, to, count }) => from !== keys.from || to !== keys.to || count !== (keys.count ?? 3))
  )
    return 'the echoes are not those that the step asks for';
  if (!timing.holds || !result.passed) return undefined;
  const gapsMs = series.map(
    ({ atMs, count }, at) =>
      (series[at + 1]?.atMs ?? timing.deadlineMs) - atMs - (count - 1) * (msOf(keys.interval) ?? 100),
  );
  if (Math.max(...gapsMs) > SAMPLING_MS + longestTripMs(context)) return 'it did not probe all the time';
  const isUnderstated = gapsMs.slice(0, -1).some((ms) => ms > result.observed.samplingMs + 1);
  return isUnderstated ? 'more time passed between series than it says' : undefined;
}

export function judgePing(context, _kind, keys) {
  const { timing, timeline, network, endMs } = context;
  const series = seriesOf(context);
  const hasEvidence = series.some((first, at) => {
    const needed = hasToLast(timing) ? withoutSpare(series.slice(at), timing) : [first];
    return isInTime(context, first.atMs) && needed.every((each) => meetsPing(keys, each));
  });
  const senderRan = [timing.startMs, ...timeline.changesBetween(timing.startMs, endMs)].every((atMs) =>
    timeline.isRunning(keys.from, atMs),
  );
  const asksOnlyForAnswers = keys.loss === undefined && keys.rtt === undefined;
  const wasRight =
    asksOnlyForAnswers &&
    surelyReach(new Links(network, timeline, endMs), keys.from, keys.to) &&
    wasRightAtLastChance(context);
  return {
    ...rulingOf(context, hasEvidence, wasRight || (hasEvidence && senderRan)),
    warns: false,
    problem: problemWithPings(context, keys, series),
  };
}

/** Whether a fault broke the path of an echo before its reply could return. */
function wasPartedOnItsWay(context, { atMs, from, to }) {
  const { network, timeline } = context;
  return [atMs, ...timeline.changesBetween(atMs, atMs + longestTripMs(context))].some(
    (changeMs) => !surelyReach(new Links(network, timeline, changeMs), from, to),
  );
}

export function judgeDelivered(context) {
  const { timing, timeline, network, flows, endMs, queueDrops } = context;
  const echoes = seriesOf(context);
  const changes = timeline.changesBetween(timing.startMs, endMs);
  const isBetween = (pair, { from, to }) => pair.includes(from) && pair.includes(to);
  const isAnsweredOrParted = (echo) => isAnswered(echo) || wasPartedOnItsWay(context, echo);
  const isShownFrom = (fromMs) => {
    const since = echoes.filter(({ atMs }) => atMs >= fromMs - EPSILON);
    if (hasToLast(timing) && !withoutSpare(since, timing).every(isAnsweredOrParted)) return false;
    return pairsToAsk(context, fromMs).every((pair) =>
      since.some((echo) => isBetween(pair, echo) && isAnsweredOrParted(echo)),
    );
  };
  const moments = [timing.startMs, ...changes, ...echoes.map(({ atMs }) => atMs)];
  // A series of no echoes leaves no trace, and may have begun at any moment.
  moments.push(timing.deadlineMs, endMs - timing.staysMs);
  const hasEvidence = moments.some((atMs) => isInTime(context, atMs) && isShownFrom(atMs));

  const links = new Links(network, timeline, timing.startMs);
  let problem;
  // The runner cannot send fewer than one echo at a time, although duplicates of it may overflow a queue.
  const wasBurst = echoes.some(({ atMs }, at) => atMs === echoes[at - 1]?.atMs);
  if (queueDrops > 0 && flows.size === 0 && wasBurst && !network.hasQueueOfOne)
    problem = 'its own probes overflowed a queue';
  if (changes.length === 0 && echoes.some(({ from, to }) => !areJoined(links, from, to)))
    problem = 'it asked a pair that has no way';
  return {
    ...rulingOf(
      context,
      hasEvidence,
      wasRightAtLastChance(context) || (hasEvidence && echoes.every(isAnswered)),
    ),
    warns: echoes.length === 0 || (changes.length === 0 ? false : undefined),
    problem,
  };
}
