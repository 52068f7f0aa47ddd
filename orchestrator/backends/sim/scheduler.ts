import Denque from 'denque';
import { Timers, type Action } from './timers';

/**
 * Virtual time. Events of one instant run in the order in which they were scheduled.
 *
 * Most events are parcels, which all take equally long. They fall due in the order in which they were posted, and so
 * wait in a plain queue; only the rest need a heap.
 */
export class Scheduler<Parcel> {
  private readonly parcels = new Denque<{
    readonly atMs: number;
    readonly order: number;
    readonly parcel: Parcel;
  }>();
  private readonly timers = new Timers();
  private scheduled = 0;
  private timeMs = 0;
  private stopMs = Infinity;

  constructor(
    private readonly transitMs: number,
    private readonly deliver: (parcel: Parcel) => void,
  ) {}

  get nowMs(): number {
    return this.timeMs;
  }

  at(atMs: number, action: Action): void {
    this.timers.add(Math.max(atMs, this.timeMs), this.scheduled++, atMs, action);
  }

  post(parcel: Parcel): void {
    this.parcels.push({ atMs: this.timeMs + this.transitMs, order: this.scheduled++, parcel });
  }

  /** For an event: the run in progress ends early, when no more events are due at this time. */
  stopAfterThisInstant(): void {
    this.stopMs = this.timeMs;
  }

  /** Runs the events up to `untilMs`, but no more than `budget` of them. True if the run has reached its end. */
  runUntil(untilMs: number, budget: number): boolean {
    for (; ; budget--) {
      const endMs = Math.min(untilMs, this.stopMs);
      const posted = this.parcels.peekFront();
      if (posted && posted.atMs <= endMs && !this.timers.hasBefore(posted.atMs, posted.order)) {
        if (budget <= 0) return false;
        this.parcels.shift();
        this.timeMs = posted.atMs;
        this.deliver(posted.parcel);
      } else if (this.timers.hasBefore(endMs, Infinity)) {
        if (budget <= 0) return false;
        this.timeMs = this.timers.firstMs;
        this.timers.runFirst();
      } else {
        this.timeMs = Math.max(this.timeMs, endMs);
        this.stopMs = Infinity;
        return true;
      }
    }
  }
}
