import type { StallReport } from '../wire/report';

/** A timer that fires less late than this is ordinary. */
const MIN_LATE_MS = 25;

/** Notices when this process has not run for a while, by how late a timer of its own fires. */
export class StallMeter {
  private ranMs: number;
  private readonly timer: NodeJS.Timeout;

  /** A stall is measured from when the process last ran, so it may seem up to `periodMs` longer than it was. */
  constructor(
    private readonly periodMs: number,
    private readonly clock: () => number,
    private readonly onStall: (stall: StallReport) => void,
  ) {
    this.ranMs = clock();
    this.timer = setInterval(() => this.check(), periodMs).unref();
  }

  /** The process runs now. Each such call makes the measure finer. */
  check(nowMs = this.clock()): void {
    const ms = nowMs - this.ranMs;
    this.ranMs = nowMs;
    if (ms >= this.periodMs + MIN_LATE_MS) this.onStall({ endMs: nowMs, ms });
  }

  end(): void {
    clearInterval(this.timer);
  }
}
