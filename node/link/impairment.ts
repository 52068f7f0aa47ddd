import { Heap } from 'heap-js';
import type { Random } from '../base/random';
import type { Timed } from '../base/time';
import type { Address } from '../wire/address';
import { NO_IMPAIRMENT, type Impairment } from '../wire/command';

/** Hands a datagram to whatever carries it; false if that has no room. */
export type Carrier = (to: Address, bytes: Buffer) => boolean;

export type Fate = 'sent' | 'corrupted' | 'dropped';
/** Is told what becomes of each datagram, as it leaves the node. */
export type FateListener = (to: Address, bytes: Buffer, fate: Fate) => void;

interface Held {
  readonly dueMs: number;
  readonly order: number;
  readonly to: Address;
  readonly bytes: Buffer;
}

/** What `impair` does to the datagrams that one node sends onto one net. Its timing is that of Linux's netem. */
export class Impairer implements Timed {
  /** A change leaves what is already held to arrive at its time. */
  impairment: Impairment | undefined;
  private readonly held = new Heap<Held>((a, b) => a.dueMs - b.dueMs || a.order - b.order);
  private taken = 0;
  private latestDueMs = -Infinity;

  constructor(
    private readonly carry: Carrier,
    private readonly random: Random,
    private readonly witness?: FateListener,
  ) {}

  get isIdle(): boolean {
    return this.impairment === undefined && this.held.isEmpty();
  }

  /** False if the carrier had no room. What the impairment itself loses, it loses silently. */
  send(to: Address, bytes: Buffer, nowMs: number): boolean {
    this.onTime(nowMs);
    const { impairment } = this;
    const fate = this.fateUnder(impairment);
    this.witness?.(to, bytes, fate);
    if (impairment === undefined) return this.carry(to, bytes);
    if (fate === 'dropped') return true;
    const sent = fate === 'corrupted' ? this.withOneBitFlipped(bytes) : bytes;
    if (this.happens(impairment.duplicatePercent)) this.schedule(impairment, to, sent, nowMs);
    return this.schedule(impairment, to, sent, nowMs);
  }

  /** Loses all that is held. */
  clear(): void {
    this.held.clear();
    this.latestDueMs = -Infinity;
  }

  onTime(nowMs: number): void {
    for (let next = this.held.peek(); next && next.dueMs <= nowMs; next = this.held.peek()) {
      this.held.pop();
      this.carry(next.to, next.bytes);
    }
  }

  nextDeadline(): number {
    return this.held.peek()?.dueMs ?? Infinity;
  }

  private fateUnder({ lossPercent, corruptPercent }: Omit<Impairment, 'address'> = NO_IMPAIRMENT): Fate {
    if (this.happens(lossPercent)) return 'dropped';
    return this.happens(corruptPercent) ? 'corrupted' : 'sent';
  }

  private schedule(impairment: Impairment, to: Address, bytes: Buffer, nowMs: number): boolean {
    const { delayMs, jitterMs, reorderPercent, bitsPerSecond, limit } = impairment;
    if (this.held.size() >= limit) return true;
    if (this.happens(reorderPercent)) return this.carry(to, bytes);
    let dueMs = nowMs + delayMs + (jitterMs && jitterMs * (2 * this.random() - 1));
    // Behind a rate, a datagram waits for the one before it, so that jitter no longer reorders.
    if (bitsPerSecond > 0) {
      dueMs =
        Math.max(dueMs, this.held.isEmpty() ? dueMs : this.latestDueMs) +
        (bytes.length * 8000) / bitsPerSecond;
    }
    if (dueMs <= nowMs) return this.carry(to, bytes);
    this.latestDueMs = Math.max(this.latestDueMs, dueMs);
    this.held.push({ dueMs, order: this.taken++, to, bytes });
    return true;
  }

  /** Zero draws no number, so that a parameter set to zero leaves a seeded run exactly as it was. */
  private happens(percent: number): boolean {
    return percent > 0 && this.random() * 100 < percent;
  }

  private withOneBitFlipped(bytes: Buffer): Buffer {
    const damaged = Buffer.from(bytes);
    const bit = Math.floor(this.random() * bytes.length * 8);
    damaged.writeUInt8(damaged.readUInt8(bit >> 3) ^ (1 << (bit & 7)), bit >> 3);
    return damaged;
  }
}
