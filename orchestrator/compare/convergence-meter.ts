/** A change to the catenet (its start, a fault or a repair), and how long the routes needed to converge after it. */
export interface Change {
  /** The line of the step that caused the change. Undefined for the start. */
  readonly line?: number;
  readonly text: string;
  /**
   * The time until the routes were correct and stayed correct up to the next change. Null if they were still wrong
   * then.
   */
  convergeMs: number | null;
}

/** What the expectations `converged` and `noLoops` would say of the routes at one moment. */
export interface RouteCheck {
  readonly atMs: number;
  readonly isConverged: boolean;
  readonly hasLoop: boolean;
}

/** Turns a series of changes and of checks of the routes into convergence times and the time spent looping. */
export class ConvergenceMeter {
  readonly changes: Change[] = [];
  /** The total time during which the routes to at least one net had a forwarding loop. */
  loopingMs = 0;
  /** The changes that are being measured now. Changes with no check between them get the same result. */
  private current: { readonly atMs: number; readonly changes: Change[] } = { atMs: 0, changes: [] };
  private lastCheck: RouteCheck | undefined;
  /** Since when the routes have been correct. Undefined if they are wrong. */
  convergedSinceMs: number | undefined;

  /** Call this just before the change is made. */
  beginChange(atMs: number, text: string, line?: number): void {
    if (this.lastCheck && this.lastCheck.atMs > this.current.atMs) {
      this.endChanges();
      this.current = { atMs, changes: [] };
    }
    const change = { line, text, convergeMs: null };
    this.changes.push(change);
    this.current.changes.push(change);
  }

  /** Sets the convergence time of the latest changes, from the last check. */
  endChanges(): void {
    const { convergedSinceMs, current } = this;
    for (const change of current.changes)
      change.convergeMs =
        convergedSinceMs === undefined ? null : Math.max(0, convergedSinceMs - current.atMs);
  }

  record(check: RouteCheck): void {
    if (this.lastCheck?.hasLoop) this.loopingMs += check.atMs - this.lastCheck.atMs;
    this.convergedSinceMs = check.isConverged ? (this.convergedSinceMs ?? check.atMs) : undefined;
    this.lastCheck = check;
  }
}
