// IEN 30's "Gateway-Gateway Protocol for Transmitting Routing Messages". Unlike RFC 823, it has no negative
// acknowledgment and no need-update, and it gives up on a neighbor that does not acknowledge.
import { sequenceDifference } from '../../base/sequence';
import type { Address } from '../../wire/address';
import type { Acknowledgment } from '../../wire/ggp';
import { UpdateExchange, type ExchangeContext } from '../distance-vector/exchange';

export interface Ien30ExchangeContext extends ExchangeContext {
  /** How long one update is retransmitted. */
  timeoutMs(): number;
  /** Step 8: the neighbor has not acknowledged in that time, and has to be declared down. */
  onTimeout(neighbor: Address, nowMs: number): void;
}

export class Ien30Exchange extends UpdateExchange {
  /** Rule 2C: the receiver answers an out-of-date update by acknowledging its own receive sequence number. */
  protected override readonly rejection = 'ack';
  /** For each neighbor that has acknowledged our update but sent none of its own, when we next request one. */
  private readonly nextRequestMs = new Map<Address, number>();

  constructor(
    protected override readonly context: Ien30ExchangeContext,
    sendSequenceNumber: number,
  ) {
    super(context, sendSequenceNumber);
  }

  override close(neighbor: Address): void {
    super.close(neighbor);
    this.nextRequestMs.delete(neighbor);
  }

  override onAcknowledgment(neighbor: Address, { sequenceNumber }: Acknowledgment, nowMs: number): void {
    const peer = this.peerOf(neighbor);
    if (peer?.groups === undefined) return;
    const difference = sequenceDifference(this.sendSequenceNumber, sequenceNumber);
    if (difference === 0) {
      // Rule 2E: the most recent update is acknowledged.
      peer.nextSendMs = Infinity;
      if (peer.receiveSequenceNumber === undefined && !this.nextRequestMs.has(neighbor))
        this.nextRequestMs.set(neighbor, nowMs + this.context.timers.retransmitMs);
    } else if (difference < 0) {
      // Rule 2F: the neighbor's number is ahead of ours, so we adopt it.
      this.renumber(sequenceNumber, nowMs);
    } else if (peer.nextSendMs === Infinity) {
      // Rule 2D and event 4: after an acknowledgment of an older number, the update is sent again.
      this.sendUntilAcknowledged(peer, nowMs);
    }
  }

  override onTime(nowMs: number): void {
    for (const { neighbor, nextSendMs, firstSendMs } of this.peers) {
      if (nowMs >= nextSendMs && nowMs - firstSendMs >= this.context.timeoutMs())
        this.context.onTimeout(neighbor, nowMs);
    }
    super.onTime(nowMs);
    for (const [neighbor, dueMs] of this.nextRequestMs)
      if (nowMs >= dueMs) this.requestUpdate(neighbor, nowMs);
  }

  override nextDeadline(): number {
    return Math.min(super.nextDeadline(), ...this.nextRequestMs.values());
  }

  /**
   * The paper has no way to request an update, so a gateway whose restart its neighbor did not notice would wait
   * forever. Our addition uses event 4: it acknowledges a wrong number, which makes the neighbor send its update again.
   * The number alternates between 0 and 1, since one of them might be the neighbor's current number.
   */
  private requestUpdate(neighbor: Address, nowMs: number): void {
    if (this.receiveSequenceNumber(neighbor) !== undefined) {
      this.nextRequestMs.delete(neighbor);
      return;
    }
    const { retransmitMs } = this.context.timers;
    this.nextRequestMs.set(neighbor, nowMs + retransmitMs);
    this.context.send(neighbor, { kind: 'ack', sequenceNumber: Math.floor(nowMs / retransmitMs) % 2 });
  }
}
