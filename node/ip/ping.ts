import type { Timed } from '../base/time';
import type { PingCommand } from '../wire/command';
import type { IcmpQuery } from '../wire/icmp';
import type { PingReport } from '../wire/report';
import { Pacer } from './pacer';

/** One series of ICMP echoes. It is finished when all are answered, or `timeoutMs` after the last one was sent. */
export class Ping implements Timed {
  private readonly pacer: Pacer;
  /** When each unanswered echo was sent. */
  private readonly outstanding = new Map<number, number>();
  private readonly stats = { received: 0, minMs: 0, totalMs: 0, maxMs: 0 };
  private giveUpMs = Infinity;

  constructor(
    private readonly command: PingCommand,
    private readonly send: (echo: IcmpQuery) => void,
    nowMs: number,
  ) {
    this.pacer = new Pacer(command.count, command.intervalMs, nowMs);
  }

  onReply(sequenceNumber: number, nowMs: number): void {
    const sentMs = this.outstanding.get(sequenceNumber);
    if (sentMs === undefined) return;
    this.outstanding.delete(sequenceNumber);
    const { stats } = this;
    const rttMs = nowMs - sentMs;
    stats.minMs = stats.received === 0 ? rttMs : Math.min(stats.minMs, rttMs);
    stats.maxMs = Math.max(stats.maxMs, rttMs);
    stats.totalMs += rttMs;
    stats.received++;
  }

  onTime(nowMs: number): void {
    const { id, size, timeoutMs } = this.command;
    this.pacer.sendDue(nowMs, (sequenceNumber) => {
      this.outstanding.set(sequenceNumber, nowMs);
      if (this.pacer.finished) this.giveUpMs = nowMs + timeoutMs;
      this.send({ kind: 'echo', identifier: id, sequenceNumber, data: Buffer.alloc(size) });
    });
    if (nowMs >= this.giveUpMs) {
      this.outstanding.clear();
      this.giveUpMs = Infinity;
    }
  }

  /** Sends no more echoes, and waits for no more replies. */
  end(): void {
    this.pacer.end();
    this.outstanding.clear();
  }

  nextDeadline(): number {
    return Math.min(this.pacer.deadline, this.giveUpMs);
  }

  report(): PingReport {
    const finished = this.pacer.finished && this.outstanding.size === 0;
    const { received, minMs, totalMs, maxMs } = this.stats;
    return { id: this.command.id, sent: this.pacer.sent, finished, received, minMs, totalMs, maxMs };
  }
}
