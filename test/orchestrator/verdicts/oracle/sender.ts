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

  /** Infinity if it is never sent. What is due at the instant of a fault is sent before it. */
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

  /** Whether it has died, or is paused for good, with datagrams left to send. */
  hasFailedBy(atMs) {
    const sent = this.sentBy(atMs);
    return sent < this.count && this.sentMs(sent) === Infinity;
  }
}
