import type { StallReport } from '../wire/report';

/** The shortest delay of a timer that counts as a stall. Shorter delays are normal. */
export const MIN_LATE_MS = 25;

/** Detects that this process has not run for a while, by measuring how late its own timer fires. */
export class StallMeter {
  private ranMs: number;
  private readonly timer: NodeJS.Timeout;

  /** A stall is measured from the last `check`, so it may appear up to `periodMs` longer than it was. */
  constructor(
    private readonly periodMs: number,
    private readonly clock: () => number,
    private readonly onStall: (stall: StallReport) => void,
    private readonly minLateMs = MIN_LATE_MS,
  ) {
    this.ranMs = clock();
    this.timer = setInterval(() => this.check(), periodMs).unref();
  }

  /** Records that the process is running now. More frequent calls make the measurement more precise. */
  check(nowMs = this.clock()): void {
    const ms = nowMs - this.ranMs;
    this.ranMs = nowMs;
    if (ms >= this.periodMs + this.minLateMs) this.onStall({ endMs: nowMs, ms });
  }

  end(): void {
    clearInterval(this.timer);
  }
}
