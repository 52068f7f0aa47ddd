import type { MarkReport } from '../../../node/wire/report';
import { formatDuration, roundMs } from '../../input/quantity';
import { lookUp } from '../../topology/topology';
import { meets } from '../bound';
import { ownerOf } from '../references';
import type { ExpectationOf } from '../schema';
import type { Flow, Session } from '../session';
import { formatPercent, lossPercent, type Verdict } from './verdict';

/** What both ends know of a flow at one time. */
interface Progress {
  readonly sent: number;
  /** Whether the sender has sent its last, or has died or is paused for good. */
  readonly ended: boolean;
  readonly received: number;
  readonly duplicated: number;
  readonly reordered: number;
  /** One more than the highest sequence number that has arrived. */
  readonly reached: number;
  /** The longest gap that an arrival has closed. */
  readonly closedGapMs: number;
  /** The time since the last arrival. */
  readonly silenceMs: number;
  readonly mark?: MarkReport;
}

/** Waits until the flow can be judged, and judges it once. A flow with a `count` is awaited to its end. */
export async function judgeFlow(
  expectation: ExpectationOf<'flow'>,
  session: Session,
  limits: { readonly withinMs: number | undefined; readonly defaultMs: number },
): Promise<Verdict> {
  const flow = lookUp(session.flows, expectation.name);
  const { count, interval } = flow.send;
  const endMs = session.lab.now() + (limits.withinMs ?? (count === undefined ? limits.defaultMs : Infinity));
  let sentBefore: number | undefined;
  let quiet: { received: number; sinceMs: number } | undefined;

  return session.watch(endMs, async (last) => {
    const progress = await observe(flow, session);
    const { sent, received, reached, closedGapMs, silenceMs } = progress;
    const judge = (counted: number, openGapMs: number): Verdict =>
      judgeTotals(expectation, { ...progress, sent: counted }, Math.max(closedGapMs, openGapMs));
    sentBefore ??= sent;

    if (progress.ended) {
      if (quiet?.received !== received) quiet = { received, sinceMs: session.lab.now() };
      // A copy can come later than all the originals.
      const isWhole = received >= sent && !(expectation.duplicated && session.isHolding);
      const drained = isWhole || session.lab.now() >= session.lostAtMs(quiet.sinceMs);
      if (!drained && !last) return undefined;
      // A flow that was to go on for ever is out for as long as its sender is gone.
      if (count === undefined) return judge(sent, silenceMs);
      // What a sender that died never sent is lost too.
      const fate = session.faults.stateOf(flow.send.from) === 'paused' ? 'was paused' : 'died';
      const verdict = judge(count, (count - reached) * interval);
      return sent === count
        ? verdict
        : { ...verdict, seen: `${verdict.seen}; the sender ${fate} after ${sent}` };
    }
    if (count !== undefined) {
      const seen = `the flow had sent only ${sent} of ${count} when time was up`;
      return last ? { ...judge(sent, silenceMs), passed: false, seen } : undefined;
    }
    // Datagrams after the highest that has arrived may still be on their way, and are not counted.
    if (reached > sentBefore) {
      const settled =
        (progress.reordered > 0 || session.isHolding) &&
        received < reached &&
        (await awaitOvertaken(flow, session));
      return settled ? judgeTotals(expectation, settled, settled.closedGapMs) : judge(reached, silenceMs);
    }
    return last ? judge(sent, silenceMs) : undefined;
  });
}

/**
 * Where datagrams overtake each other, some before the highest may be on their way too. This waits for those, and
 * counts none that came after it. Undefined if the receiver went away meanwhile.
 */
async function awaitOvertaken(flow: Flow, session: Session): Promise<Progress | undefined> {
  const receiver = ownerOf(session.topology, flow.send.to)?.name;
  if (receiver === undefined || !session.faults.isRunning(receiver)) return undefined;
  await session.lab.command(receiver, { kind: 'mark', id: flow.id });
  const { settled } = await session.watch(session.lostAtMs(session.lab.now()), async (last) => {
    const progress = await observe(flow, session);
    const { mark } = progress;
    const settled = mark && { ...progress, sent: mark.reached, received: progress.received - mark.beyond };
    return last || !settled || settled.received >= settled.sent ? { settled } : undefined;
  });
  return settled;
}

async function observe({ id, send }: Flow, session: Session): Promise<Progress> {
  const receiver = ownerOf(session.topology, send.to)?.name;
  const samples = await session.lab.sample(receiver === undefined ? [send.from] : [send.from, receiver]);
  const source = lookUp(samples, send.from).sources.find((each) => each.id === id);
  const atReceiver = receiver === undefined ? undefined : samples.get(receiver);
  const sink = atReceiver?.sinks.find((each) => each.id === id);
  const reached = sink ? sink.highest + 1 : 0;
  // The two ends are not sampled at the very same instant.
  const sent = Math.max(source?.sent ?? 0, reached);
  const { faults } = session;
  const ended = (source?.finished ?? true) || !(faults.isRunning(send.from) || faults.willResume(send.from));
  if (!sink || !atReceiver || receiver === undefined) {
    const nothing = { received: 0, duplicated: 0, reordered: 0, closedGapMs: 0 };
    return { sent, ended, reached, ...nothing, silenceMs: sent * send.interval };
  }
  const { received, duplicated, reordered, lowest, longestGapMs, lastAtMs } = sink;
  const { lab } = session;
  const seenUntilMs = faults.isRunning(receiver) ? lab.timeOf(atReceiver.clockMs) : lab.now();
  return {
    sent,
    ended,
    reached,
    received,
    duplicated,
    reordered,
    // What was lost before the first arrival is a gap too.
    closedGapMs: Math.max(longestGapMs, lowest * send.interval),
    silenceMs: seenUntilMs - lab.timeOf(lastAtMs),
    mark: atReceiver.marks.find((each) => each.id === id),
  };
}

function judgeTotals(expectation: ExpectationOf<'flow'>, progress: Progress, gapMs: number): Verdict {
  const { sent, received, duplicated, reordered } = progress;
  const outageMs = roundMs(gapMs);
  const percent = lossPercent(sent, received);
  const checks = [
    [percent, expectation.loss],
    [outageMs, expectation.outage],
    [received, expectation.received],
    [duplicated, expectation.duplicated],
    [reordered, expectation.reordered],
  ] as const;
  const results = checks.flatMap(([value, bound]) => (bound ? [meets(value, bound)] : []));
  const seen = [
    `${received} of ${sent} received`,
    `loss ${formatPercent(percent)}`,
    `outage ${formatDuration(outageMs)}`,
    ...(duplicated > 0 || expectation.duplicated ? [`${duplicated} duplicated`] : []),
    ...(reordered > 0 || expectation.reordered ? [`${reordered} reordered`] : []),
  ];
  return {
    passed: results.length === 0 ? received > 0 : results.every(Boolean),
    seen: seen.join(', '),
    observed: { sent, received, duplicated, reordered, lossPercent: percent, outageMs },
  };
}
