import { getOrCreate } from '../base/maps';
import type { Timed } from '../base/time';
import type { SendCommand } from '../wire/command';
import type { MarkReport, SinkReport, SourceReport } from '../wire/report';
import { Pacer } from './pacer';

/**
 * To detect duplicates, a sink stores one bit for each of the last four million sequence numbers. That is more than the
 * fastest flow sends during the longest delay.
 */
const PAGE_BITS = 4096;
const MAX_PAGES = 1024;

/** The sending end of a flow. */
export class FlowSource implements Timed {
  private readonly pacer: Pacer;

  constructor(
    private readonly command: SendCommand,
    private readonly send: (sequenceNumber: number) => void,
    nowMs: number,
  ) {
    this.pacer = new Pacer(command.count, command.intervalMs, nowMs);
  }

  onTime(nowMs: number): void {
    this.pacer.sendDue(nowMs, this.send);
  }

  nextDeadline(): number {
    return this.pacer.deadline;
  }

  end(): void {
    this.pacer.end();
  }

  report(): SourceReport {
    return { id: this.command.id, sent: this.pacer.sent, finished: this.pacer.finished };
  }
}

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

  onDatagram(sequenceNumber: number, nowMs: number): void {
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
