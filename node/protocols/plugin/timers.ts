import { Heap } from 'heap-js';

const MAX_TIMERS = 100_000;
/** With no delay, a timer that sets itself again would stop the simulator's clock. */
const MIN_DELAY_MS = 1;

interface Timer {
  readonly dueMs: number;
  readonly order: number;
  action: (() => void) | undefined;
}

/** The timers that a plug-in has set. */
export class PluginTimers {
  private readonly pending = new Heap<Timer>((a, b) => a.dueMs - b.dueMs || a.order - b.order);
  private created = 0;
  /** A cancelled timer stays in the heap. When the heap reaches this size, the cancelled timers are removed. */
  private compactAt = MAX_TIMERS;

  get deadline(): number {
    return this.pending.peek()?.dueMs ?? Infinity;
  }

  /** Returns a function that cancels the timer. */
  set(nowMs: number, delayMs: number, action: () => void): () => void {
    if (!Number.isFinite(delayMs) || typeof action !== 'function')
      throw new TypeError('after: expected a number of milliseconds, and a function');
    if (this.pending.length >= this.compactAt) this.dropCancelled();
    const timer: Timer = { dueMs: nowMs + Math.max(delayMs, MIN_DELAY_MS), order: this.created++, action };
    this.pending.push(timer);
    return () => void (timer.action = undefined);
  }

  private dropCancelled(): void {
    this.pending.init(this.pending.toArray().filter(({ action }) => action));
    if (this.pending.length >= MAX_TIMERS) throw new RangeError(`after: over ${MAX_TIMERS} timers are set`);
    this.compactAt = Math.max(MAX_TIMERS, 2 * this.pending.length);
  }

  *due(nowMs: number): Generator<() => void> {
    while (this.deadline <= nowMs) {
      const action = this.pending.pop()?.action;
      if (action) yield action;
    }
  }
}
