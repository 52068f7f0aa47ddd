// Runs the simulator's event queue against a real clock. An event runs when the clock has reached its time, and the nodes
// see exactly that time, however late the event runs. So a stall of this process never changes what our own nodes do
// among themselves.
import { formatDuration } from '../../../input/quantity';
import type { Scheduler } from '../../common/scheduler';
import { MAX_TIMER_MS, type Clock } from '../common/clock';

/** The nodes' events take more real time than the lab's speed allows. */
export class CannotKeepUp extends Error {}

/** Node's shortest timer is a millisecond. An event that is due sooner than this is awaited without a timer. */
const SPIN_MS = 0.02;

const EVENTS_PER_BATCH = 500;
/** In real time, above speed 1: nodes that are this far behind, and still losing ground, will not catch up. */
const MAX_LAG_MS = 2000;
const LOSING_FACTOR = 1.1;

export class Pacer {
  private timer: NodeJS.Timeout | undefined;
  /** When `timer` is due, on the lab's clock. */
  private timerMs = Infinity;
  private immediate: NodeJS.Immediate | undefined;

  /** After an exception the nodes are in no defined state, so `fail` has to end the process. */
  constructor(
    private readonly scheduler: Pick<Scheduler<unknown>, 'runUntil' | 'nextDueMs' | 'nowMs'>,
    private readonly clock: Clock,
    private readonly fail: (error: unknown) => void,
  ) {}

  /** Runs an action on the nodes, at the present time. It must not be called from one of their events. */
  run<T>(action: () => T): T {
    try {
      this.catchUp();
      const result = action();
      this.scheduleNext();
      return result;
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  /** Call this before something from outside reaches a node, and `scheduleNext` after that. */
  catchUp(): void {
    const { scheduler, clock } = this;
    const targetMs = clock.now();
    // A lag that is already there, as after a stall, is no problem as long as it shrinks.
    const limitMs =
      clock.speed > 1
        ? Math.max(targetMs - scheduler.nextDueMs, MAX_LAG_MS * clock.speed) * LOSING_FACTOR
        : Infinity;
    while (!scheduler.runUntil(targetMs, EVENTS_PER_BATCH)) {
      const lagMs = clock.now() - scheduler.nowMs;
      if (lagMs > limitMs)
        throw new CannotKeepUp(
          `the nodes fell ${formatDuration(Math.round(lagMs))} behind the clock, and were losing ground`,
        );
    }
  }

  scheduleNext(): void {
    const dueMs = this.scheduler.nextDueMs;
    if (this.immediate !== undefined || dueMs >= this.timerMs) return;
    const waitMs = this.clock.realMsUntil(dueMs);
    if (waitMs < SPIN_MS) {
      this.immediate = setImmediate(() => {
        this.immediate = undefined;
        this.wake();
      });
      return;
    }
    clearTimeout(this.timer);
    this.timerMs = dueMs;
    this.timer = setTimeout(
      () => {
        this.timerMs = Infinity;
        this.wake();
      },
      Math.min(Math.ceil(waitMs), MAX_TIMER_MS),
    );
  }

  private wake(): void {
    this.catchUp();
    this.scheduleNext();
  }
}
