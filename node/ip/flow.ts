import type { Timed } from '../base/time';
import type { SendCommand } from '../wire/command';

import { getOrCreate } from '../base/maps';
import type { MarkReport, SinkReport, SourceReport } from '../wire/report';
import { Pacer } from './pacer';

/** A sink has a bit for each of the last four million numbers: more than the longest delay holds of the fastest flow. */
const PAGE_BITS = 4096;
const MAX_PAGES = 1024;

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

export class FlowSink {
  private readonly seen = new Map<number, Buffer>();
  private readonly tally: { -readonly [K in keyof SinkReport]: number };

  private marked: { reached: number; beyond: number } | undefined;

  constructor(id: number, first: number, nowMs: number) {
    const counts = { received: 0, duplicated: 0, reordered: 0, longestGapMs: 0 };
    this.tally = { id, ...counts, lowest: first, highest: first, firstAtMs: nowMs, lastAtMs: nowMs };
  }

  onDatagram(sequenceNumber: number, nowMs: number): void {
    const { tally } = this;
    const page = getOrCreate(this.seen, Math.floor(sequenceNumber / PAGE_BITS), MAX_PAGES, () =>
      Buffer.alloc(PAGE_BITS / 8),
    );
    const [at, bit] = [(sequenceNumber % PAGE_BITS) >> 3, 1 << (sequenceNumber & 7)];
    if (page.readUInt8(at) & bit) {
      tally.duplicated++;
      return;
    }
    page.writeUInt8(page.readUInt8(at) | bit, at);
    tally.received++;
    if (this.marked && sequenceNumber >= this.marked.reached) this.marked.beyond++;
    if (sequenceNumber < tally.highest) tally.reordered++;
    tally.lowest = Math.min(tally.lowest, sequenceNumber);
    tally.highest = Math.max(tally.highest, sequenceNumber);
    tally.longestGapMs = Math.max(tally.longestGapMs, nowMs - tally.lastAtMs);
    tally.lastAtMs = nowMs;
  }

  mark(): void {
    this.marked = { reached: this.tally.highest + 1, beyond: 0 };
  }

  markReport(): MarkReport | undefined {
    return this.marked && { id: this.tally.id, ...this.marked };
  }

  report(): SinkReport {
    return { ...this.tally };
  }
}
