import Denque from 'denque';

interface Event {
  readonly atMs: number;
  readonly order: number;
}

interface Timer extends Event {
  readonly run: (atMs: number) => void;
  /** The time that was asked for, which may have been past. */
  readonly askedMs: number;
}

const precedes = (one: Event, other: Event): boolean =>
  one.atMs < other.atMs || (one.atMs === other.atMs && one.order < other.order);

/**
 * Virtual time. Events of one instant run in the order in which they were scheduled.
 *
 * Most events are parcels, which all take equally long. They fall due in the order in which they were posted, and so
 * wait in a plain queue; only the rest need a heap.
 */
export class Scheduler<Parcel> {
  private readonly parcels = new Denque<Event & { readonly parcel: Parcel }>();
  /** A binary heap. With a library's, which calls a function to compare, it was a tenth of a run. */
  private readonly timers: Timer[] = [];
  private scheduled = 0;
  private timeMs = 0;

  constructor(
    private readonly transitMs: number,
    private readonly deliver: (parcel: Parcel) => void,
  ) {}

  get nowMs(): number {
    return this.timeMs;
  }

  /** `run` is given `atMs`. */
  at(atMs: number, run: (atMs: number) => void): void {
    const { timers } = this;
    const timer = { atMs: Math.max(atMs, this.timeMs), order: this.scheduled++, run, askedMs: atMs };
    let at = timers.length;
    while (at > 0) {
      const parent = timers[(at - 1) >> 1];
      if (parent === undefined || precedes(parent, timer)) break;
      timers[at] = parent;
      at = (at - 1) >> 1;
    }
    timers[at] = timer;
  }

  post(parcel: Parcel): void {
    this.parcels.push({ atMs: this.timeMs + this.transitMs, order: this.scheduled++, parcel });
  }

  /** Runs the events up to `endMs`, but no more than `budget` of them. True if `endMs` was reached. */
  runUntil(endMs: number, budget: number): boolean {
    for (; ; budget--) {
      const posted = this.parcels.peekFront();
      const timer = this.timers[0];
      if (posted && posted.atMs <= endMs && (timer === undefined || precedes(posted, timer))) {
        if (budget <= 0) return false;
        this.parcels.shift();
        this.timeMs = posted.atMs;
        this.deliver(posted.parcel);
      } else if (timer && timer.atMs <= endMs) {
        if (budget <= 0) return false;
        this.dropFirstTimer();
        this.timeMs = timer.atMs;
        timer.run(timer.askedMs);
      } else {
        this.timeMs = Math.max(this.timeMs, endMs);
        return true;
      }
    }
  }

  private dropFirstTimer(): void {
    const { timers } = this;
    const last = timers.pop();
    if (last === undefined || timers.length === 0) return;
    let at = 0;
    for (let left = 1; left < timers.length; left = 2 * at + 1) {
      const first = timers[left] ?? last;
      const second = left + 1 < timers.length ? (timers[left + 1] ?? first) : first;
      const child = precedes(second, first) ? second : first;
      if (precedes(last, child)) break;
      timers[at] = child;
      at = child === first ? left : left + 1;
    }
    timers[at] = last;
  }
}
