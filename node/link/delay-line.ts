import { Heap } from 'heap-js';
import type { Random } from '../base/random';
import type { Timed } from '../base/time';
import type { Address } from '../wire/address';
import type { Impairment } from '../wire/command';

/** Takes a datagram that leaves a delay line at `atMs`. Returns false if a full buffer has refused it. */
export type NextStage = (to: Address, bytes: Buffer, atMs: number) => boolean;

interface DelayedDatagram {
  readonly dueMs: number;
  readonly order: number;
  readonly to: Address;
  readonly bytes: Buffer;
}

/** A zero percentage draws no random number, so a parameter set to zero does not change a seeded run. */
export const happens = (random: Random, percent = 0): boolean => percent > 0 && random() * 100 < percent;

/** The queue of one impairment, which applies its limit, reordering, delay, jitter and rate as Linux's netem does. */
export class DelayLine implements Timed {
  /** After a change, the datagrams that are already delayed still leave at their scheduled time. */
  impairment: Impairment | undefined;
  private readonly delayed = new Heap<DelayedDatagram>((a, b) => a.dueMs - b.dueMs || a.order - b.order);
  private nextOrder = 0;
  private latestDueMs = -Infinity;

  constructor(
    private readonly next: NextStage,
    private readonly random: Random,
  ) {}

  get isIdle(): boolean {
    return this.impairment === undefined && this.delayed.isEmpty();
  }

  /** Returns false if the next stage has refused the datagram. A datagram beyond the limit is lost silently. */
  send(to: Address, bytes: Buffer, nowMs: number): boolean {
    if (this.impairment === undefined) return this.next(to, bytes, nowMs);
    const { delayMs, jitterMs, reorderPercent, bitsPerSecond, limit } = this.impairment;
    if (this.delayed.size() >= limit) return true;
    if (happens(this.random, reorderPercent)) return this.next(to, bytes, nowMs);
    let dueMs = nowMs + delayMs + (jitterMs && jitterMs * (2 * this.random() - 1));
    // With a rate limit, a datagram waits for the previous one, so jitter does not reorder them.
    if (bitsPerSecond > 0) {
      dueMs =
        Math.max(dueMs, this.delayed.isEmpty() ? dueMs : this.latestDueMs) +
        (bytes.length * 8000) / bitsPerSecond;
    }
    if (dueMs <= nowMs) return this.next(to, bytes, nowMs);
    this.latestDueMs = Math.max(this.latestDueMs, dueMs);
    this.delayed.push({ dueMs, order: this.nextOrder++, to, bytes });
    return true;
  }

  /** Drops all delayed datagrams. */
  clear(): void {
    this.delayed.clear();
    this.latestDueMs = -Infinity;
  }

  onTime(nowMs: number): void {
    for (let first = this.delayed.peek(); first && first.dueMs <= nowMs; first = this.delayed.peek()) {
      this.delayed.pop();
      this.next(first.to, first.bytes, first.dueMs);
    }
  }

  nextDeadline(): number {
    return this.delayed.peek()?.dueMs ?? Infinity;
  }
}
