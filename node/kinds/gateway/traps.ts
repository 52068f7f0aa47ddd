import type { Timed } from '../../base/time';
import type { TrapEntry } from '../../wire/hmp-gateway';
import { toEntry, type Trap } from '../../wire/traps';

/** RFC 869 Appendix C: traps are buffered, and sent every 10 s. Their timestamps count ticks of a clock that ticks 60 times a second. */
export const BUFFER_SECONDS = 10;
const TICKS_PER_SECOND = 60;
/**
 * When the buffer has this many entries, a new trap is recorded without its address and detail. That adds at most one
 * entry for each kind of trap, so the message still fits in one frame.
 */
const MAX_DETAILED_TRAPS = 48;
const MAX_OCCURRENCES = 0xffff;

interface PendingTrap {
  readonly trap: Trap;
  readonly ticks: number;
  occurrences: number;
}

/** The traps that have not been sent yet. Repetitions of a trap share one entry. */
export class TrapBuffer implements Timed {
  private pending: PendingTrap[] = [];
  private dueMs = Infinity;
  private isSending = false;

  constructor(
    private readonly send: (entries: readonly TrapEntry[]) => void,
    private readonly secondMs: number,
    private readonly startMs: number,
  ) {}

  raise(raised: Trap, nowMs: number): void {
    const hasRoom = this.pending.length < MAX_DETAILED_TRAPS || this.find(raised) !== undefined;
    const trap = hasRoom ? raised : { ...raised, address: 0, detail: 0 };
    const seconds = (nowMs - this.startMs) / this.secondMs;
    const entry = this.find(trap) ?? { trap, ticks: Math.floor(seconds * TICKS_PER_SECOND), occurrences: 0 };
    if (entry.occurrences === 0) this.pending.push(entry);
    // A trap message that meets a full queue raises a trap itself. That one waits for the next period, even if
    // rounding puts this instant into the period that has just ended.
    const periods = (this.isSending ? Math.round : Math.floor)(seconds / BUFFER_SECONDS);
    const nextMs = this.startMs + (periods + 1) * BUFFER_SECONDS * this.secondMs;
    this.dueMs = Math.min(this.dueMs, nextMs);
    if (++entry.occurrences === MAX_OCCURRENCES) this.flush();
  }

  flush(): void {
    const entries = this.pending.map(({ trap, ticks, occurrences }) => toEntry(trap, ticks, occurrences));
    this.pending = [];
    this.dueMs = Infinity;
    this.isSending = true;
    if (entries.length > 0) this.send(entries);
    this.isSending = false;
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.dueMs) this.flush();
  }

  nextDeadline(): number {
    return this.dueMs;
  }

  private find({ kind, address, detail }: Trap): PendingTrap | undefined {
    return this.pending.find(
      ({ trap }) => trap.address === address && trap.kind === kind && trap.detail === detail,
    );
  }
}
