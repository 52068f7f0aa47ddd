// Reads the state of a flow from its sender and its receiver.
import type { MarkReport } from '../../../node/wire/report';
import { lookUp } from '../../topology/common/topology';
import { ownerOf } from '../../topology/references';
import type { Flow } from '../common/flow';
import type { Session } from '../common/session';

/** What the sender and the receiver report about a flow at one time. */
export interface FlowProgress {
  readonly sent: number;
  /** Whether the sender has sent its last datagram, is off, or is paused with no time set for it to resume. */
  readonly ended: boolean;
  readonly received: number;
  readonly duplicated: number;
  readonly reordered: number;
  /** One more than the highest sequence number that has arrived. */
  readonly reached: number;
  /** The longest gap in the arrivals that has ended. */
  readonly closedGapMs: number;
  /** The time since the last arrival. */
  readonly silenceMs: number;
  /** The sender's current interval, which source quench may have made longer. */
  readonly intervalMs: number;
  /** The time by which source quench has held back the latest datagram that was sent. */
  readonly heldBackMs: number;
  /** The same for the highest datagram that has arrived. */
  readonly reachedHeldBackMs: number;
  /** The receiver's answer to the `mark` command: what had arrived by then, and how many later datagrams came since. */
  readonly mark?: MarkReport;
}

/**
 * When datagrams are reordered, some that were sent before the highest one received may still be in transit. This waits for
 * them, and does not count datagrams that were sent later. Returns undefined if the receiver stops running meanwhile.
 */
export async function awaitReordered(flow: Flow, session: Session): Promise<FlowProgress | undefined> {
  const receiver = ownerOf(session.topology, flow.send.to)?.name;
  if (receiver === undefined || !session.faults.isRunning(receiver)) return undefined;
  await session.lab.command(receiver, { kind: 'mark', id: flow.id });
  const { upToMark } = await session.pollUntil(session.lostAtMs(session.lab.now()), async (isLast) => {
    const progress = await readProgress(flow, session);
    const { mark } = progress;
    const upToMark = mark && { ...progress, sent: mark.reached, received: progress.received - mark.beyond };
    return isLast || !upToMark || upToMark.received >= upToMark.sent ? { upToMark } : undefined;
  });
  return upToMark;
}

export async function readProgress(
  { id, send, faultHistory }: Flow,
  session: Session,
): Promise<FlowProgress> {
  const receiver = ownerOf(session.topology, send.to)?.name;
  const samples = await session.lab.sample(receiver === undefined ? [send.from] : [send.from, receiver]);
  const source = lookUp(samples, send.from).sources.find((each) => each.id === id);
  const atReceiver = receiver === undefined ? undefined : samples.get(receiver);
  const sink = atReceiver?.sinks.find((each) => each.id === id);
  const reached = sink ? sink.highest + 1 : 0;
  // The two nodes are not sampled at the same instant, so the receiver may be ahead of the sender.
  const sent = Math.max(source?.sent ?? 0, reached);
  const { faults } = session;
  const ended = (source?.finished ?? true) || !(faults.isRunning(send.from) || faults.willResume(send.from));
  const { lowestHeldBackMs = 0, highestHeldBackMs: reachedHeldBackMs = 0 } = sink ?? {};
  const heldBackMs = Math.max(source?.heldBackMs ?? 0, reachedHeldBackMs);
  const pace = { intervalMs: source?.intervalMs ?? send.interval, heldBackMs, reachedHeldBackMs };
  if (send.quench) faultHistory.onHeldBack(heldBackMs, ended);
  if (!sink || !atReceiver || receiver === undefined) {
    const nothing = { received: 0, duplicated: 0, reordered: 0, closedGapMs: 0 };
    return { sent, ended, reached, ...pace, ...nothing, silenceMs: sent * send.interval + heldBackMs };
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
    ...pace,
    // Datagrams that were lost before the first arrival count as a gap too.
    closedGapMs: Math.max(longestGapMs, lowest * send.interval + lowestHeldBackMs),
    silenceMs: seenUntilMs - lab.timeOf(lastAtMs),
    mark: atReceiver.marks.find((each) => each.id === id),
  };
}
