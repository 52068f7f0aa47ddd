import { Heap } from 'heap-js';
import type { CapturedPacket } from '../../node/wire/tap';

/** How long a copy waits for earlier ones from other nodes, and how many bytes of them may wait. */
export const HOLD_MS = 250;
const MAX_HELD_BYTES = 16 << 20;

interface Held {
  readonly net: string;
  readonly crossing: CapturedPacket;
  readonly order: number;
  readonly cameMs: number;
}

/** Puts the copies that come from many nodes in the order of their times. One that is too late is passed as it is. */
export class Sorter {
  private readonly held = new Heap<Held>(
    (a, b) => a.crossing.clockMs - b.crossing.clockMs || a.order - b.order,
  );
  private taken = 0;
  private heldBytes = 0;

  constructor(private readonly pass: (net: string, crossing: CapturedPacket) => void) {}

  add(net: string, crossing: CapturedPacket, nowMs: number): void {
    this.held.push({ net, crossing, order: this.taken++, cameMs: nowMs });
    this.heldBytes += crossing.bytes.length;
    if (this.heldBytes > MAX_HELD_BYTES) this.release(nowMs);
  }

  /** Passes on those that have waited long enough; at `Infinity`, all. */
  release(nowMs: number): void {
    for (let next = this.held.peek(); next; next = this.held.peek()) {
      if (nowMs - next.cameMs < HOLD_MS && this.heldBytes <= MAX_HELD_BYTES) return;
      this.held.pop();
      this.heldBytes -= next.crossing.bytes.length;
      this.pass(next.net, next.crossing);
    }
  }
}
