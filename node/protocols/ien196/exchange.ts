import { UpdateExchange, type ExchangeContext, type Peer } from '../distance-vector/exchange';

export interface HoldTimerContext extends ExchangeContext {
  holdMs(): number;
  recomputeRoutes(nowMs: number): void;
}

/** IEN 196 §II, rule B: after sending an update, a gateway neither recomputes nor sends another until a timer ends. */
export class HoldTimerExchange extends UpdateExchange {
  constructor(protected override readonly context: HoldTimerContext) {
    super(context);
  }

  protected override spacingMs(): number {
    return this.context.holdMs();
  }

  protected override createUpdates(nowMs: number): void {
    this.context.recomputeRoutes(nowMs);
    super.createUpdates(nowMs);
  }

  /** A gateway "transmits updates only when its routing table changes", so the other neighbors are sent nothing. */
  protected override sendFirstUpdates(newPeers: readonly Peer[], nowMs: number): void {
    // With no other neighbor, we cannot tell whether the current sequence number still describes this table.
    if (newPeers.length === this.peers.length) return super.sendFirstUpdates(newPeers, nowMs);
    for (const peer of newPeers) this.sendUntilAcknowledged(peer, nowMs);
  }
}
