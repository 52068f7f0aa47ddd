import { sequenceDifference } from '../../base/sequence';
import type { Address } from '../../wire/address';
import type { Acknowledgment } from '../../wire/ggp';
import { UpdateExchange, type ExchangeContext } from '../distance-vector/exchange';

export interface AckContext extends ExchangeContext {
  /** How long one update is retransmitted. */
  patienceMs(): number;
  /** Step 8: the neighbor is to be taken for down. */
  onTimeOut(neighbor: Address, nowMs: number): void;
}

/** IEN 30's "Gateway-Gateway Protocol for Transmitting Routing Messages", which has no NAK and no need-update. */
export class AckExchange extends UpdateExchange {
  /** Rule 2C: the receiver acknowledges its own number. */
  protected override readonly refusal = 'ack';
  /** When each neighbor that has acknowledged our update, and sent none, is next asked for one. */
  private readonly askMs = new Map<Address, number>();

  constructor(
    protected override readonly context: AckContext,
    sendSequenceNumber: number,
  ) {
    super(context, sendSequenceNumber);
  }

  override close(neighbor: Address): void {
    super.close(neighbor);
    this.askMs.delete(neighbor);
  }

  override onAcknowledgment(neighbor: Address, { sequenceNumber }: Acknowledgment, nowMs: number): void {
    const peer = this.peerOf(neighbor);
    if (peer?.groups === undefined) return;
    const difference = sequenceDifference(this.lastSequenceNumber, sequenceNumber);
    if (difference === 0) {
      // 2E.
      peer.dueMs = Infinity;
      if (peer.receiveSequenceNumber === undefined && !this.askMs.has(neighbor))
        this.askMs.set(neighbor, nowMs + this.context.timers.retransmitMs);
    } else if (difference < 0) {
      // 2F.
      this.renumber(sequenceNumber, nowMs);
    } else if (peer.dueMs === Infinity) {
      // 2D, and event 4: an acknowledgment of any other number has the update sent again.
      this.resend(peer, nowMs);
    }
  }

  override onTime(nowMs: number): void {
    for (const { neighbor, dueMs, sinceMs } of this.peers) {
      if (nowMs >= dueMs && nowMs - sinceMs >= this.context.patienceMs())
        this.context.onTimeOut(neighbor, nowMs);
    }
    super.onTime(nowMs);
    for (const [neighbor, dueMs] of this.askMs) if (nowMs >= dueMs) this.ask(neighbor, nowMs);
  }

  override nextDeadline(): number {
    return Math.min(super.nextDeadline(), ...this.askMs.values());
  }

  /**
   * The paper has no way to ask for an update, so a gateway that had restarted unnoticed would wait for good. Ours
   * asks by event 4, with an acknowledgment of a number that the neighbor is unlikely to be using: each time another.
   */
  private ask(neighbor: Address, nowMs: number): void {
    if (this.receiveSequenceNumber(neighbor) !== undefined) return void this.askMs.delete(neighbor);
    const { retransmitMs } = this.context.timers;
    this.askMs.set(neighbor, nowMs + retransmitMs);
    this.context.send(neighbor, { kind: 'ack', sequenceNumber: Math.floor(nowMs / retransmitMs) % 2 });
  }
}
