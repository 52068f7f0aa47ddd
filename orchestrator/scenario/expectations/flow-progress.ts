// Reads a flow at its two ends.
import type { MarkReport } from '../../../node/wire/report';
import { ownerOf } from '../../topology/references';
import { lookUp } from '../../topology/topology';
import type { Flow, Session } from '../session';

/** What both ends know of a flow at one time. */
export interface Progress {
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

/**
 * Where datagrams overtake each other, some before the highest may be on their way too. This waits for those, and
 * counts none that came after it. Undefined if the receiver went away meanwhile.
 */
export async function awaitOvertaken(flow: Flow, session: Session): Promise<Progress | undefined> {
  const receiver = ownerOf(session.topology, flow.send.to)?.name;
  if (receiver === undefined || !session.faults.isRunning(receiver)) return undefined;
  await session.lab.command(receiver, { kind: 'mark', id: flow.id });
  const { settled } = await session.pollUntil(session.lostAtMs(session.lab.now()), async (last) => {
    const progress = await observe(flow, session);
    const { mark } = progress;
    const settled = mark && { ...progress, sent: mark.reached, received: progress.received - mark.beyond };
    return last || !settled || settled.received >= settled.sent ? { settled } : undefined;
  });
  return settled;
}

export async function observe({ id, send }: Flow, session: Session): Promise<Progress> {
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
