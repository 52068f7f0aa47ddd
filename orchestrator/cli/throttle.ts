/** After each time, the work rests so many times as long as it took. */
const REST_FACTOR = 20;

/**
 * Repeats work on request, but for no more than a twentieth of the time. Writing a whole report after each of n short
 * scenarios would take time in proportion to n². A request that comes too early is met when the rest is over.
 */
export class Throttle {
  private dueMs = 0;
  private timer: NodeJS.Timeout | undefined;
  /** Of work that the timer started. The next request throws it. */
  private trouble: Error | undefined;

  constructor(private readonly work: () => void) {}

  request(): void {
    if (this.trouble) throw this.trouble;
    const restMs = this.dueMs - performance.now();
    if (restMs <= 0) this.perform();
    else this.timer ??= setTimeout(() => this.performLate(), restMs).unref();
  }

  /** Drops a request that has yet to be met. */
  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private perform(): void {
    this.cancel();
    const startMs = performance.now();
    this.work();
    const endMs = performance.now();
    this.dueMs = endMs + REST_FACTOR * (endMs - startMs);
  }

  private performLate(): void {
    try {
      this.perform();
    } catch (error) {
      this.trouble = error as Error;
    }
  }
}
