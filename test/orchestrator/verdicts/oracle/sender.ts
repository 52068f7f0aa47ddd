import { EPSILON } from './bound';

/** When the sender of a flow sends each datagram, given the faults of its node. */
export class Sender {
  /** `faultsBefore` is how many entries the timeline had when the flow began. */
  constructor(timeline, { from, count = Infinity }, intervalMs, startMs, faultsBefore) {
    const faults = timeline.faults
      .slice(faultsBefore)
      .filter((each) => timeline.faultsOfNode(from).includes(each));
    this.pauses = faults.filter(({ kind }) => kind === 'pause');
    this.diedMs = faults.find(({ kind }) => kind !== 'pause')?.fromMs ?? Infinity;
    Object.assign(this, { from, count, intervalMs, startMs });
  }

  /**
   * When a datagram is sent, or Infinity if never. A datagram due at the instant of a fault is sent first.
   */
  sentMs(sequenceNumber) {
    const dueMs = this.startMs + sequenceNumber * this.intervalMs;
    let atMs = dueMs;
    for (const { fromMs, untilMs } of this.pauses)
      if (fromMs < atMs - EPSILON && atMs < untilMs) atMs = untilMs;
    const isDead = atMs === dueMs ? atMs > this.diedMs + EPSILON : atMs >= this.diedMs;
    return isDead || sequenceNumber >= this.count ? Infinity : atMs;
  }

  sentBy(atMs) {
    let sent = 0;
    while (this.sentMs(sent) <= atMs + EPSILON) sent++;
    return sent;
  }

  /** Whether the sender has died, or is paused with no end time, while it still has datagrams to send. */
  hasFailedBy(atMs) {
    const sent = this.sentBy(atMs);
    return sent < this.count && this.sentMs(sent) === Infinity;
  }
}
