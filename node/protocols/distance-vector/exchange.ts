// RFC 823 §4.4.3, "Exchanging Routing Information", and IEN 109 §6: sequence numbers, acknowledgments and
// retransmission make the exchange of routing updates reliable.
import type { Timers } from '../../base/config';
import { nextSequenceNumber, sequenceDifference } from '../../base/sequence';
import type { Timed } from '../../base/time';
import type { Address } from '../../wire/address';
import type { Acknowledgment, RoutingUpdate } from '../../wire/ggp';
import { sameGroups, type Groups } from './distance-groups';

/** The state of the exchange with one neighbor that is up. */
export interface Peer {
  readonly neighbor: Address;
  /** The Receive Sequence Number, R. Undefined until the neighbor's first update since it came up. */
  receiveSequenceNumber: number | undefined;
  /** The contents of the most recent update for the neighbor. Undefined until the first is created. */
  groups: Groups | undefined;
  /** When that update is next sent. Infinity once it is acknowledged. */
  nextSendMs: number;
  /** When that update was first sent with the current sequence number. */
  firstSendMs: number;
}

export interface ExchangeContext {
  readonly timers: Pick<Timers, 'retransmitMs' | 'spacingMs'>;
  /** The contents that an update for this neighbor would have now. */
  groupsFor(neighbor: Address): Groups;
  send(to: Address, message: RoutingUpdate<Groups> | Acknowledgment): void;
}

export class UpdateExchange implements Timed {
  /** In the order in which the neighbors came up. */
  protected peers: readonly Peer[] = [];
  /** The message that answers an out-of-date update. */
  protected readonly rejection: Acknowledgment['kind'] = 'nak';
  private lastCreateMs = -Infinity;
  private nextCreateMs = Infinity;

  /** The Send Sequence Number, N, "can be initialized to any value". The first update carries the next number. */
  constructor(
    protected readonly context: ExchangeContext,
    public sendSequenceNumber = 0,
  ) {}

  receiveSequenceNumber(neighbor: Address): number | undefined {
    return this.peerOf(neighbor)?.receiveSequenceNumber;
  }

  /** The neighbor's entry in the Received Acknowledgment Vector of Appendix B. */
  hasAcknowledged(neighbor: Address): boolean {
    const peer = this.peerOf(neighbor);
    return peer?.groups !== undefined && peer.nextSendMs === Infinity;
  }

  /** Starts the exchange with a neighbor that has come up. */
  open(neighbor: Address): void {
    this.close(neighbor);
    this.peers = this.peers.concat({
      neighbor,
      receiveSequenceNumber: undefined,
      groups: undefined,
      nextSendMs: Infinity,
      firstSendMs: Infinity,
    });
  }

  /** Ends the exchange with a neighbor that has gone down. */
  close(neighbor: Address): void {
    this.peers = this.peers.filter((peer) => peer.neighbor !== neighbor);
  }

  /**
   * Schedules new updates, because the tables have changed. The RFC sends them at once, which causes a storm of updates
   * while a cycle of gateways counts to infinity. The minimum time between two updates is our addition.
   */
  onChange(nowMs: number): void {
    this.nextCreateMs = Math.max(nowMs, this.lastCreateMs + this.spacingMs());
  }

  /** Answers an update, and returns whether it is accepted. A neighbor that is down gets no answer (§4.4.6). */
  onUpdate(neighbor: Address, { sequenceNumber, needUpdate }: RoutingUpdate<Groups>, nowMs: number): boolean {
    const peer = this.peerOf(neighbor);
    if (peer === undefined) return false;
    const received = peer.receiveSequenceNumber ?? sequenceNumber;
    // S - R < 0: reject the update, and answer with R.
    if (sequenceDifference(sequenceNumber, received) < 0) {
      this.context.send(neighbor, { kind: this.rejection, sequenceNumber: received });
      return false;
    }
    // S - R >= 0: accept the update, acknowledge S, and replace R with S.
    peer.receiveSequenceNumber = sequenceNumber;
    this.context.send(neighbor, { kind: 'ack', sequenceNumber });
    // §4.4.4. The neighbor has lost our update, so it has to acknowledge that update again.
    if (needUpdate) this.sendUntilAcknowledged(peer, nowMs);
    return true;
  }

  onAcknowledgment(neighbor: Address, { kind, sequenceNumber }: Acknowledgment, nowMs: number): void {
    const peer = this.peerOf(neighbor);
    if (peer === undefined) return;
    const difference = sequenceDifference(this.sendSequenceNumber, sequenceNumber);
    // N - A = 0: the most recent update is acknowledged. An acknowledgment of an older one changes nothing.
    if (kind === 'ack' && difference === 0) peer.nextSendMs = Infinity;
    // N - A < 0: the neighbor expects a higher number, so N becomes A + 1.
    if (kind === 'nak' && difference < 0) this.renumber(nextSequenceNumber(sequenceNumber), nowMs);
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.nextCreateMs) this.createUpdates(nowMs);
    for (const peer of this.peers) {
      if (nowMs < peer.nextSendMs || peer.groups === undefined) continue;
      peer.nextSendMs = nowMs + this.context.timers.retransmitMs;
      this.context.send(peer.neighbor, {
        kind: 'update',
        sequenceNumber: this.sendSequenceNumber,
        // §4.4.4: ask for an update from a neighbor that has not sent one yet.
        needUpdate: peer.receiveSequenceNumber === undefined,
        groups: peer.groups,
      });
    }
  }

  nextDeadline(): number {
    let deadline = this.nextCreateMs;
    for (const { nextSendMs } of this.peers) deadline = Math.min(deadline, nextSendMs);
    return deadline;
  }

  protected peerOf(neighbor: Address): Peer | undefined {
    return this.peers.find((peer) => peer.neighbor === neighbor);
  }

  /** The minimum time between the creation of two updates. */
  protected spacingMs(): number {
    return this.context.timers.spacingMs;
  }

  /** Appendix C: "If any routing update has changed, send the new routing updates to the neighbors." */
  protected createUpdates(nowMs: number): void {
    this.nextCreateMs = Infinity;
    const newPeers = this.peers.filter((peer) => peer.groups === undefined);
    let hasChanged = false;
    for (const peer of this.peers) {
      const groups = this.context.groupsFor(peer.neighbor);
      hasChanged ||= peer.groups !== undefined && !sameGroups(peer.groups, groups);
      peer.groups = groups;
    }
    if (!hasChanged && newPeers.length === 0) return;
    this.lastCreateMs = nowMs;
    if (hasChanged) this.renumber(nextSequenceNumber(this.sendSequenceNumber), nowMs);
    else this.sendFirstUpdates(newPeers, nowMs);
  }

  /** Only the updates for neighbors that have just come up are new. They too take a new number, which all are sent. */
  protected sendFirstUpdates(_newPeers: readonly Peer[], nowMs: number): void {
    this.renumber(nextSequenceNumber(this.sendSequenceNumber), nowMs);
  }

  /** "Routing updates must be retransmitted to all neighbors if the Send Sequence Number changes." */
  protected renumber(sequenceNumber: number, nowMs: number): void {
    this.sendSequenceNumber = sequenceNumber;
    for (const peer of this.peers) this.sendUntilAcknowledged(peer, nowMs);
  }

  /** Does nothing for a neighbor whose first update has not been created yet, because of the spacing. */
  protected sendUntilAcknowledged(peer: Peer, nowMs: number): void {
    if (peer.groups !== undefined) peer.nextSendMs = peer.firstSendMs = nowMs;
  }
}
