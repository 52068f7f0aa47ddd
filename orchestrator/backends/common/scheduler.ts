import Denque from 'denque';
import { Heap } from 'heap-js';

interface Scheduled {
  readonly atMs: number;
  /** Breaks ties between events of the same instant. */
  readonly order: number;
}

const compare = (a: Scheduled, b: Scheduled): number => a.atMs - b.atMs || a.order - b.order;

/**
 * The virtual clock and its events. Events of the same instant run in the order in which they were scheduled.
 *
 * Most events are deliveries of a message, which all take the same time. They become due in the order in which they were
 * sent, so a plain queue is enough for them. Only timers need a heap.
 */
export class Scheduler<Message> {
  private readonly deliveries = new Denque<Scheduled & { readonly message: Message }>();
  private readonly timers = new Heap<Scheduled & { readonly action: () => void }>(compare);
  private nextOrder = 0;
  private timeMs = 0;
  private stopMs = Infinity;

  constructor(
    private readonly transitMs: number,
    private readonly deliver: (message: Message) => void,
  ) {}

  get nowMs(): number {
    return this.timeMs;
  }

  /** When the next event is due. */
  get nextDueMs(): number {
    return Math.min(this.deliveries.peekFront()?.atMs ?? Infinity, this.timers.peek()?.atMs ?? Infinity);
  }

  /** A time in the past means now. */
  at(atMs: number, action: () => void): void {
    this.timers.push({ atMs: Math.max(atMs, this.timeMs), order: this.nextOrder++, action });
  }

  /** Delivers the message after `transitMs`. */
  send(message: Message): void {
    this.deliveries.push({ atMs: this.timeMs + this.transitMs, order: this.nextOrder++, message });
  }

  /** Makes the current `runUntil` end early, once no more events are due at the present time. */
  stopAfterThisInstant(): void {
    this.stopMs = this.timeMs;
  }

  /** Runs the events up to `untilMs`, but at most `budget` of them. Returns false if the budget ran out first. */
  runUntil(untilMs: number, budget: number): boolean {
    for (; ; budget--) {
      const endMs = Math.min(untilMs, this.stopMs);
      const delivery = this.deliveries.peekFront();
      const timer = this.timers.peek();
      const next = delivery && !(timer && compare(timer, delivery) < 0) ? delivery : timer;
      if (next === undefined || next.atMs > endMs) {
        this.timeMs = Math.max(this.timeMs, endMs);
        this.stopMs = Infinity;
        return true;
      }
      if (budget <= 0) return false;
      this.timeMs = next.atMs;
      if (next === delivery) {
        this.deliveries.shift();
        this.deliver(delivery.message);
      } else {
        this.timers.pop()?.action();
      }
    }
  }
}
