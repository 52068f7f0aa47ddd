import { getOrCreate } from '../base/maps';
import type { MarkReport, SinkReport } from '../wire/report';

/**
 * To detect duplicates, a sink stores one bit for each of the last four million sequence numbers. That is more than the
 * fastest flow sends during the longest delay.
 */
const PAGE_BITS = 4096;
const MAX_PAGES = 1024;

/**
 * The receiving end of a flow. It counts received, duplicated and reordered datagrams, and measures the gaps between
 * them.
 */
export class FlowSink {
  private readonly seen = new Map<number, Buffer>();
  private readonly stats: { -readonly [K in keyof SinkReport]: number };
  private marked: { reached: number; beyond: number } | undefined;

  constructor(id: number, first: number, nowMs: number) {
    const counts = { received: 0, duplicated: 0, reordered: 0, longestGapMs: 0 };
    this.stats = { id, ...counts, lowest: first, highest: first, firstAtMs: nowMs, lastAtMs: nowMs };
  }

  onDatagram(sequenceNumber: number, nowMs: number, heldBackMs?: number): void {
    const { stats } = this;
    const page = getOrCreate(this.seen, Math.floor(sequenceNumber / PAGE_BITS), MAX_PAGES, () =>
      Buffer.alloc(PAGE_BITS / 8),
    );
    const [at, bit] = [(sequenceNumber % PAGE_BITS) >> 3, 1 << (sequenceNumber & 7)];
    if (page.readUInt8(at) & bit) {
      stats.duplicated++;
      return;
    }
    page.writeUInt8(page.readUInt8(at) | bit, at);
    stats.received++;
    if (this.marked && sequenceNumber >= this.marked.reached) this.marked.beyond++;
    if (sequenceNumber < stats.highest) stats.reordered++;
    stats.lowest = Math.min(stats.lowest, sequenceNumber);
    stats.highest = Math.max(stats.highest, sequenceNumber);
    if (heldBackMs !== undefined) stats.lowestHeldBackMs ??= 0;
    if (stats.lowestHeldBackMs !== undefined) {
      if (sequenceNumber === stats.lowest) stats.lowestHeldBackMs = heldBackMs ?? 0;
      // A later datagram is never held back less than an earlier one.
      stats.highestHeldBackMs = Math.max(stats.highestHeldBackMs ?? 0, heldBackMs ?? 0);
    }
    stats.longestGapMs = Math.max(stats.longestGapMs, nowMs - stats.lastAtMs);
    stats.lastAtMs = nowMs;
  }

  /** Starts a separate count of the datagrams numbered above the highest received so far. */
  mark(): void {
    this.marked = { reached: this.stats.highest + 1, beyond: 0 };
  }

  markReport(): MarkReport | undefined {
    return this.marked && { id: this.stats.id, ...this.marked };
  }

  report(): SinkReport {
    return { ...this.stats };
  }
}
