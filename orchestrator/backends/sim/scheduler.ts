import { Heap } from 'heap-js';

interface Event {
  readonly atMs: number;
  readonly order: number;
  readonly run: () => void;
}

/** Virtual time. Events of one instant run in the order in which they were scheduled. */
export class Scheduler {
  private readonly events = new Heap<Event>((a, b) => a.atMs - b.atMs || a.order - b.order);
  private scheduled = 0;
  private timeMs = 0;

  get nowMs(): number {
    return this.timeMs;
  }

  at(atMs: number, run: () => void): void {
    this.events.push({ atMs: Math.max(atMs, this.timeMs), order: this.scheduled++, run });
  }

  /** Runs the events up to `endMs`, but no more than `budget` of them. True if `endMs` was reached. */
  runUntil(endMs: number, budget: number): boolean {
    for (let next = this.events.peek(); next && next.atMs <= endMs; next = this.events.peek()) {
      if (budget-- <= 0) return false;
      this.events.pop();
      this.timeMs = next.atMs;
      next.run();
    }
    this.timeMs = Math.max(this.timeMs, endMs);
    return true;
  }
}
