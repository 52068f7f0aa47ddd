import type { Alarm } from '../../base/alarms';
import type { TrapEntry } from '../../wire/hmp-gateway';
import { toEntry, type Trap } from '../../wire/traps';

/** RFC 869 Appendix C: traps are buffered, and sent every 10 s. Their clock ticks 60 times a second. */
const BUFFER_SECONDS = 10;
const TICKS_A_SECOND = 60;
/** Past these, a trap is counted under its kind alone. With one entry for each kind more, a message fits a frame. */
const MAX_DETAILED = 48;
const MAX_OCCURRENCES = 0xffff;

interface Waiting {
  readonly trap: Trap;
  readonly ticks: number;
  occurrences: number;
}

/** The traps that wait to be sent. Repeats of one share an entry. */
export class TrapBuffer {
  private waiting: Waiting[] = [];

  constructor(
    private readonly send: (entries: readonly TrapEntry[]) => void,
    private readonly secondMs: number,
    private readonly startMs: number,
    private readonly due: Alarm,
  ) {}

  raise(raised: Trap, nowMs: number): void {
    const hasRoom = this.waiting.length < MAX_DETAILED || this.find(raised) !== undefined;
    const trap = hasRoom ? raised : { ...raised, address: 0, detail: 0 };
    const seconds = (nowMs - this.startMs) / this.secondMs;
    const entry = this.find(trap) ?? { trap, ticks: Math.floor(seconds * TICKS_A_SECOND), occurrences: 0 };
    if (entry.occurrences === 0) this.waiting.push(entry);
    const nextMs = this.startMs + (Math.floor(seconds / BUFFER_SECONDS) + 1) * BUFFER_SECONDS * this.secondMs;
    this.due.ms = Math.min(this.due.ms, nextMs);
    if (++entry.occurrences === MAX_OCCURRENCES) this.flush();
  }

  flush(): void {
    const entries = this.waiting.map(({ trap, ticks, occurrences }) => toEntry(trap, ticks, occurrences));
    this.waiting = [];
    this.due.ms = Infinity;
    if (entries.length > 0) this.send(entries);
  }

  onTime(nowMs: number): void {
    if (nowMs >= this.due.ms) this.flush();
  }

  private find({ kind, address, detail }: Trap): Waiting | undefined {
    return this.waiting.find(
      ({ trap }) => trap.address === address && trap.kind === kind && trap.detail === detail,
    );
  }
}
