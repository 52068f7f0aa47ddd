/** After the work is done, it is not repeated for this many times as long as it took. */
const PAUSE_FACTOR = 20;

/**
 * Does a piece of work on each request, but spends at most about a twentieth of the time on it. A request that comes
 * too early is delayed. Without this, writing the whole report after each of n short scenarios would take O(n²) time.
 */
export class Throttle {
  private dueMs = 0;
  private timer: NodeJS.Timeout | undefined;
  /** The error of delayed work, which has no caller. The next request throws it. */
  private delayedError: Error | undefined;

  constructor(private readonly work: () => void) {}

  request(): void {
    if (this.delayedError) throw this.delayedError;
    const waitMs = this.dueMs - performance.now();
    if (waitMs <= 0) this.perform();
    else this.timer ??= setTimeout(() => this.performDelayed(), waitMs).unref();
  }

  /** Cancels the delayed request, if there is one. */
  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private perform(): void {
    this.cancel();
    const startMs = performance.now();
    this.work();
    const endMs = performance.now();
    this.dueMs = endMs + PAUSE_FACTOR * (endMs - startMs);
  }

  private performDelayed(): void {
    try {
      this.perform();
    } catch (error) {
      this.delayedError = error as Error;
    }
  }
}
