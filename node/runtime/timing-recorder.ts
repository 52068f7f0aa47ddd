import { ChangeRecorder } from '../kinds/change-recorder';
import type { Station } from '../kinds/station';
import { StallMeter } from '../platform/stall-meter';
import { clockMs } from '../platform/system';
import type { StallReport, TimingReport } from '../wire/report';

const MAX_STALLS = 32;
const MAX_PERIOD_MS = 100;

/** Records the changes of one run of a station, and the stalls of the process that it has to itself. */
export class TimingRecorder extends ChangeRecorder {
  private readonly stalls: StallReport[] = [];
  private readonly stallMeter: StallMeter;

  constructor(echoMs: number, clock = clockMs) {
    super(clock);
    this.stallMeter = new StallMeter(Math.min(echoMs / 2, MAX_PERIOD_MS), clock, (stall) =>
      this.onStall(stall),
    );
  }

  override observe(station: Station): void {
    this.stallMeter.check();
    super.observe(station);
  }

  override report(): TimingReport {
    this.stallMeter.check();
    return { ...super.report(), stalls: [...this.stalls] };
  }

  end(): void {
    this.stallMeter.end();
  }

  /** Ignores the stalls of a node that is paused or has not started, because that node is not expected to run. */
  private onStall(stall: StallReport): void {
    if (!this.wasActive || this.stalls.push(stall) <= MAX_STALLS) return;
    // The list is full. The shortest stall of the older half is removed.
    const older = this.stalls.slice(0, MAX_STALLS / 2).map(({ ms }) => ms);
    this.stalls.splice(older.indexOf(Math.min(...older)), 1);
  }
}
