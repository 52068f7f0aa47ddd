import type { Timed } from '../engine';
import type { SendCommand } from '../wire/command';
import { emitFlow } from '../wire/flow';
import type { MarkReport, SinkReport, SourceReport } from '../wire/report';
import { Pacer } from './pacer';

/** A duplicate that comes more than this many datagrams late is taken for a reordered one. */
const DUPLICATE_WINDOW = 4096;

export class FlowSource implements Timed {
  private readonly pacer: Pacer;

  constructor(
    private readonly command: SendCommand,
    private readonly send: (payload: Buffer) => void,
    nowMs: number,
  ) {
    this.pacer = new Pacer(command.count, command.intervalMs, nowMs);
  }

  onTime(nowMs: number): void {
    const { id, size } = this.command;
    this.pacer.sendDue(nowMs, (sequenceNumber) => this.send(emitFlow({ id, sequenceNumber }, size)));
  }

  nextDeadline(): number {
    return this.pacer.deadline;
  }

  report(): SourceReport {
    return { id: this.command.id, sent: this.pacer.sent, finished: this.pacer.finished };
  }
}

export class FlowSink {
  /** Each recent sequence number, at its remainder. */
  private readonly seen: number[] = [];
  private readonly tally: { -readonly [K in keyof SinkReport]: number };

  private marked: { reached: number; beyond: number } | undefined;

  constructor(id: number, first: number, nowMs: number) {
    const counts = { received: 0, duplicated: 0, reordered: 0, longestGapMs: 0 };
    this.tally = { id, ...counts, lowest: first, highest: first, firstAtMs: nowMs, lastAtMs: nowMs };
  }

  onDatagram(sequenceNumber: number, nowMs: number): void {
    const { tally } = this;
    if (this.seen[sequenceNumber % DUPLICATE_WINDOW] === sequenceNumber) {
      tally.duplicated++;
      return;
    }
    this.seen[sequenceNumber % DUPLICATE_WINDOW] = sequenceNumber;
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
