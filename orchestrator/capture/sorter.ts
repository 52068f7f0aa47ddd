import { Heap } from 'heap-js';
import type { CapturedPacket } from '../../node/wire/tap';

/** How long a packet waits for earlier packets from other nodes, and how many bytes may wait in total. */
export const HOLD_MS = 250;
const MAX_QUEUED_BYTES = 16 << 20;

interface QueuedPacket {
  readonly net: string;
  readonly packet: CapturedPacket;
  readonly order: number;
  readonly arrivedMs: number;
}

/** Sorts the packets that many nodes have captured by time. A packet that arrives too late is passed on out of order. */
export class Sorter {
  private readonly queue = new Heap<QueuedPacket>(
    (a, b) => a.packet.clockMs - b.packet.clockMs || a.order - b.order,
  );
  private added = 0;
  private queuedBytes = 0;

  constructor(private readonly onPacket: (net: string, packet: CapturedPacket) => void) {}

  add(net: string, packet: CapturedPacket, nowMs: number): void {
    this.queue.push({ net, packet, order: this.added++, arrivedMs: nowMs });
    this.queuedBytes += packet.bytes.length;
    if (this.queuedBytes > MAX_QUEUED_BYTES) this.release(nowMs);
  }

  /** Passes on the packets that have waited long enough. With `Infinity`, it passes on all of them. */
  release(nowMs: number): void {
    for (let next = this.queue.peek(); next; next = this.queue.peek()) {
      if (nowMs - next.arrivedMs < HOLD_MS && this.queuedBytes <= MAX_QUEUED_BYTES) return;
      this.queue.pop();
      this.queuedBytes -= next.packet.bytes.length;
      this.onPacket(next.net, next.packet);
    }
  }
}
