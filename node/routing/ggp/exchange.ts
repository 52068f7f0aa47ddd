import type { Timers } from '../../config';
import type { Timed } from '../../engine';
import type { Address } from '../../wire/address';
import type { Acknowledgment, DistanceGroup, RoutingUpdate } from '../../wire/ggp';
import { nextSequenceNumber, sequenceDifference } from '../sequence';

interface Peer {
  /** R; undefined until the first update since the neighbor came up. */
  receiveSequenceNumber?: number;
  /** The most recent update made for it. */
  groups?: readonly DistanceGroup[];
  /** When to send that again; Infinity once it is acknowledged. */
  dueMs: number;
}

export interface ExchangeContext {
  readonly timers: Pick<Timers, 'retransmitMs' | 'spacingMs'>;
  groupsFor(neighbor: Address): readonly DistanceGroup[];
  send(to: Address, message: RoutingUpdate | Acknowledgment): void;
}

/** RFC 823 §4.4.3: the reliable exchange of routing updates with the neighbors that are up. */
export class UpdateExchange implements Timed {
  private readonly peers = new Map<Address, Peer>();
  private createdMs = -Infinity;
  private createMs = Infinity;

  /** The send sequence number, N, may start anywhere; the first update carries the next. */
  constructor(
    private readonly context: ExchangeContext,
    private sendSequenceNumber = 0,
  ) {}

  get lastSequenceNumber(): number {
    return this.sendSequenceNumber;
  }

  receiveSequenceNumber(neighbor: Address): number | undefined {
    return this.peers.get(neighbor)?.receiveSequenceNumber;
  }

  hasAcknowledged(neighbor: Address): boolean {
    const peer = this.peers.get(neighbor);
    return peer?.groups !== undefined && peer.dueMs === Infinity;
  }

  open(neighbor: Address): void {
    this.peers.set(neighbor, { dueMs: Infinity });
  }

  close(neighbor: Address): void {
    this.peers.delete(neighbor);
  }

  /**
   * The tables have changed. The RFC sends at once, which storms while a cycle counts to infinity;
   * `spacing` is our addition.
   */
  onChange(nowMs: number): void {
    this.createMs = Math.max(nowMs, this.createdMs + this.context.timers.spacingMs);
  }

  /** True if the update is accepted. One from a neighbor that is down gets no answer (§4.4.6). */
  onUpdate(neighbor: Address, { sequenceNumber, needUpdate }: RoutingUpdate, nowMs: number): boolean {
    const peer = this.peers.get(neighbor);
    if (peer === undefined) return false;
    const last = peer.receiveSequenceNumber ?? sequenceNumber;
    if (sequenceDifference(sequenceNumber, last) < 0) {
      this.context.send(neighbor, { kind: 'nak', sequenceNumber: last });
      return false;
    }
    peer.receiveSequenceNumber = sequenceNumber;
    this.context.send(neighbor, { kind: 'ack', sequenceNumber });
    // §4.4.4. It has lost what it once acknowledged, so the answer must be acknowledged anew.
    if (needUpdate) this.resend(peer, nowMs);
    return true;
  }

  onAcknowledgment(neighbor: Address, { kind, sequenceNumber }: Acknowledgment, nowMs: number): void {
    const peer = this.peers.get(neighbor);
    if (peer === undefined) return;
    const difference = sequenceDifference(this.sendSequenceNumber, sequenceNumber);
    if (kind === 'ack' && difference === 0) {
      peer.dueMs = Infinity;
    } else if (kind === 'nak' && difference < 0) {
      this.sendSequenceNumber = nextSequenceNumber(sequenceNumber);
      for (const each of this.peers.values()) this.resend(each, nowMs);
    }
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.createMs) this.create(nowMs);
    for (const [neighbor, peer] of this.peers) {
      if (nowMs < peer.dueMs || peer.groups === undefined) continue;
      peer.dueMs = nowMs + this.context.timers.retransmitMs;
      this.context.send(neighbor, {
        kind: 'update',
        sequenceNumber: this.sendSequenceNumber,
        needUpdate: peer.receiveSequenceNumber === undefined,
        groups: peer.groups,
      });
    }
  }

  nextDeadline(): number {
    let deadline = this.createMs;
    for (const { dueMs } of this.peers.values()) deadline = Math.min(deadline, dueMs);
    return deadline;
  }

  /** Appendix C: if any neighbor's update has changed, all get theirs, under a new number. */
  private create(nowMs: number): void {
    this.createMs = Infinity;
    let changed = false;
    for (const [neighbor, peer] of this.peers) {
      const groups = this.context.groupsFor(neighbor);
      changed ||= peer.groups === undefined || !sameGroups(groups, peer.groups);
      peer.groups = groups;
    }
    if (!changed) return;
    this.createdMs = nowMs;
    this.sendSequenceNumber = nextSequenceNumber(this.sendSequenceNumber);
    for (const peer of this.peers.values()) this.resend(peer, nowMs);
  }

  /** A neighbor whose first update is held back by `spacing` has nothing to be sent again. */
  private resend(peer: Peer, nowMs: number): void {
    if (peer.groups !== undefined) peer.dueMs = nowMs;
  }
}

function sameGroups(these: readonly DistanceGroup[], those: readonly DistanceGroup[]): boolean {
  return (
    these.length === those.length &&
    these.every(({ distance, nets }, index) => {
      const other = those[index];
      return (
        other?.distance === distance &&
        other.nets.length === nets.length &&
        nets.every((net, at) => net === other.nets[at])
      );
    })
  );
}
