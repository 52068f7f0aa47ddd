import { Heap } from 'heap-js';
import type { Random } from '../base/random';
import type { Timed } from '../base/time';
import type { Address } from '../wire/address';
import { NO_IMPAIRMENT, type Impairment } from '../wire/command';

/**
 * Passes a datagram to the medium that carries it, such as a UDP socket. Returns false if the medium's buffer is full.
 */
export type Carrier = (to: Address, bytes: Buffer) => boolean;

export type Fate = 'sent' | 'corrupted' | 'dropped';
/** Is called as each datagram leaves the node, with what the impairment did to it. */
export type FateListener = (to: Address, bytes: Buffer, fate: Fate) => void;

interface DelayedDatagram {
  readonly dueMs: number;
  readonly order: number;
  readonly to: Address;
  readonly bytes: Buffer;
}

/** Applies the `impair` fault to the datagrams that one node sends onto one net. The timing follows Linux's netem. */
export class Impairer implements Timed {
  /** After a change, the datagrams that are already delayed still leave at their scheduled time. */
  impairment: Impairment | undefined;
  private readonly delayed = new Heap<DelayedDatagram>((a, b) => a.dueMs - b.dueMs || a.order - b.order);
  private nextOrder = 0;
  private latestDueMs = -Infinity;

  constructor(
    private readonly carry: Carrier,
    private readonly random: Random,
    private readonly onFate?: FateListener,
  ) {}

  get isIdle(): boolean {
    return this.impairment === undefined && this.delayed.isEmpty();
  }

  /** Returns false if the carrier's buffer was full. A datagram that the impairment drops is lost silently. */
  send(to: Address, bytes: Buffer, nowMs: number): boolean {
    this.onTime(nowMs);
    const { impairment } = this;
    const fate = this.drawFate(impairment);
    this.onFate?.(to, bytes, fate);
    if (impairment === undefined) return this.carry(to, bytes);
    if (fate === 'dropped') return true;
    const sent = fate === 'corrupted' ? this.withOneBitFlipped(bytes) : bytes;
    if (this.happens(impairment.duplicatePercent)) this.schedule(impairment, to, sent, nowMs);
    return this.schedule(impairment, to, sent, nowMs);
  }

  /** Drops all delayed datagrams. */
  clear(): void {
    this.delayed.clear();
    this.latestDueMs = -Infinity;
  }

  onTime(nowMs: number): void {
    for (let next = this.delayed.peek(); next && next.dueMs <= nowMs; next = this.delayed.peek()) {
      this.delayed.pop();
      this.carry(next.to, next.bytes);
    }
  }

  nextDeadline(): number {
    return this.delayed.peek()?.dueMs ?? Infinity;
  }

  private drawFate({ lossPercent, corruptPercent }: Omit<Impairment, 'address'> = NO_IMPAIRMENT): Fate {
    if (this.happens(lossPercent)) return 'dropped';
    return this.happens(corruptPercent) ? 'corrupted' : 'sent';
  }

  private schedule(impairment: Impairment, to: Address, bytes: Buffer, nowMs: number): boolean {
    const { delayMs, jitterMs, reorderPercent, bitsPerSecond, limit } = impairment;
    if (this.delayed.size() >= limit) return true;
    if (this.happens(reorderPercent)) return this.carry(to, bytes);
    let dueMs = nowMs + delayMs + (jitterMs && jitterMs * (2 * this.random() - 1));
    // With a rate limit, a datagram waits for the previous one, so jitter does not reorder them.
    if (bitsPerSecond > 0) {
      dueMs =
        Math.max(dueMs, this.delayed.isEmpty() ? dueMs : this.latestDueMs) +
        (bytes.length * 8000) / bitsPerSecond;
    }
    if (dueMs <= nowMs) return this.carry(to, bytes);
    this.latestDueMs = Math.max(this.latestDueMs, dueMs);
    this.delayed.push({ dueMs, order: this.nextOrder++, to, bytes });
    return true;
  }

  /** A zero percentage draws no random number, so a parameter set to zero does not change a seeded run. */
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
