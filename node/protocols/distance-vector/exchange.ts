import { itemAt } from '../../base/arrays';
import type { Timers } from '../../base/config';
import { nextSequenceNumber, sequenceDifference } from '../../base/sequence';
import { type Timed } from '../../base/time';
import type { Address } from '../../wire/address';
import type { DistanceGroup, Groups } from '../../wire/claims';
import type { Acknowledgment, RoutingUpdate } from '../../wire/ggp';
import { Packed } from '../../wire/packed';

export interface Peer {
  readonly neighbor: Address;
  /** R; undefined until the first update since the neighbor came up. */
  receiveSequenceNumber: number | undefined;
  /** The most recent update made for it. */
  groups: Groups | undefined;
  /** When to send that again; Infinity once it is acknowledged. */
  dueMs: number;
  /** Since when that update has gone out under the present number. */
  sinceMs: number;
}

export interface ExchangeContext {
  readonly timers: Pick<Timers, 'retransmitMs' | 'spacingMs'>;
  groupsFor(neighbor: Address): Groups;
  send(to: Address, message: RoutingUpdate | Acknowledgment): void;
  /** Called when new updates may be made, just before they are. */
  onCreate?(nowMs: number): void;
  /** A neighbor that has come up is sent the current update, and the others nothing. */
  readonly greetsAlone?: boolean;
}

/** RFC 823 §4.4.3, and IEN 109 §6: the reliable exchange of routing updates with the neighbors that are up. */
export class UpdateExchange implements Timed {
  /** In the order in which they came up. They are few, and are gone through after every event. */
  protected peers: readonly Peer[] = [];
  /** What answers an update that is out of date. */
  protected readonly refusal: Acknowledgment['kind'] = 'nak';
  private createdMs = -Infinity;
  private createMs = Infinity;

  /** The send sequence number, N, may start anywhere; the first update carries the next. */
  constructor(
    protected readonly context: ExchangeContext,
    private sendSequenceNumber = 0,
  ) {}

  get lastSequenceNumber(): number {
    return this.sendSequenceNumber;
  }

  receiveSequenceNumber(neighbor: Address): number | undefined {
    return this.peerOf(neighbor)?.receiveSequenceNumber;
  }

  hasAcknowledged(neighbor: Address): boolean {
    const peer = this.peerOf(neighbor);
    return peer?.groups !== undefined && peer.dueMs === Infinity;
  }

  open(neighbor: Address): void {
    this.close(neighbor);
    this.peers = this.peers.concat({
      neighbor,
      receiveSequenceNumber: undefined,
      groups: undefined,
      dueMs: Infinity,
      sinceMs: Infinity,
    });
  }

  close(neighbor: Address): void {
    this.peers = this.peers.filter((peer) => peer.neighbor !== neighbor);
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
    const peer = this.peerOf(neighbor);
    if (peer === undefined) return false;
    const last = peer.receiveSequenceNumber ?? sequenceNumber;
    if (sequenceDifference(sequenceNumber, last) < 0) {
      this.context.send(neighbor, { kind: this.refusal, sequenceNumber: last });
      return false;
    }
    peer.receiveSequenceNumber = sequenceNumber;
    this.context.send(neighbor, { kind: 'ack', sequenceNumber });
    // §4.4.4. It has lost what it once acknowledged, so the answer must be acknowledged anew.
    if (needUpdate) this.resend(peer, nowMs);
    return true;
  }

  onAcknowledgment(neighbor: Address, { kind, sequenceNumber }: Acknowledgment, nowMs: number): void {
    const peer = this.peerOf(neighbor);
    if (peer === undefined) return;
    const difference = sequenceDifference(this.sendSequenceNumber, sequenceNumber);
    if (kind === 'ack' && difference === 0) {
      peer.dueMs = Infinity;
    } else if (kind === 'nak' && difference < 0) {
      this.renumber(nextSequenceNumber(sequenceNumber), nowMs);
    }
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.createMs) this.create(nowMs);
    for (const peer of this.peers) {
      if (nowMs < peer.dueMs || peer.groups === undefined) continue;
      peer.dueMs = nowMs + this.context.timers.retransmitMs;
      this.context.send(peer.neighbor, {
        kind: 'update',
        sequenceNumber: this.sendSequenceNumber,
        needUpdate: peer.receiveSequenceNumber === undefined,
        groups: peer.groups,
      });
    }
  }

  nextDeadline(): number {
    let deadline = this.createMs;
    for (const { dueMs } of this.peers) deadline = Math.min(deadline, dueMs);
    return deadline;
  }

  protected peerOf(neighbor: Address): Peer | undefined {
    for (const peer of this.peers) if (peer.neighbor === neighbor) return peer;
    return undefined;
  }

  /** Every neighbor is sent its update again, under that number. */
  protected renumber(sequenceNumber: number, nowMs: number): void {
    this.sendSequenceNumber = sequenceNumber;
    for (const peer of this.peers) this.resend(peer, nowMs);
  }

  /** A neighbor whose first update is held back by `spacing` has nothing to be sent again. */
  protected resend(peer: Peer, nowMs: number): void {
    if (peer.groups !== undefined) peer.dueMs = peer.sinceMs = nowMs;
  }

  /** Appendix C: if any neighbor's update has changed, all get theirs, under a new number. */
  private create(nowMs: number): void {
    this.createMs = Infinity;
    this.context.onCreate?.(nowMs);
    let changed = false;
    const newcomers: Peer[] = [];
    for (const peer of this.peers) {
      const groups = this.context.groupsFor(peer.neighbor);
      if (peer.groups === undefined) newcomers.push(peer);
      else changed ||= !sameGroups(groups, peer.groups);
      peer.groups = groups;
    }
    if (!changed && newcomers.length === 0) return;
    this.createdMs = nowMs;
    // With no other neighbor, there is no telling whether the table is still what the old number stood for.
    if (!changed && this.context.greetsAlone && newcomers.length < this.peers.length) {
      for (const peer of newcomers) this.resend(peer, nowMs);
    } else {
      this.renumber(nextSequenceNumber(this.sendSequenceNumber), nowMs);
    }
  }
}

function sameGroups(these: Groups, those: Groups): boolean {
  // The earlier groups no longer hold, and are another object only if they said something else.
  if (these instanceof Packed) return these === those;
  const [now, then] = [[...these], [...those]];
  return now.length === then.length && now.every((group, at) => sameGroup(group, itemAt(then, at)));
}

const sameGroup = ({ distance, nets, next }: DistanceGroup, other: DistanceGroup): boolean =>
  other.distance === distance &&
  other.nets.length === nets.length &&
  other.next?.join() === next?.join() &&
  nets.every((net, at) => net === other.nets[at]);
