// Measures how much of the lab's time its real programs lose because the machine is too slow.
import type { StallMeter } from '../../../../node/platform/stall-meter';
import type { StallReport } from '../../../../node/wire/report';
import type { Stall } from '../../../lab/lab';
import { nodesWithKernel, type Topology } from '../../../topology/common/topology';
import type { Clock } from '../common/clock';
import { meterStalls, shortestStallMs } from '../common/stall-meter';
import type { SchedulerTimes } from '../system/scheduler-times';

/** The real time between two readings of the scheduler's counters: at speed 1, and at the least. */
const PERIOD_MS = 250;
const MIN_PERIOD_MS = 50;
/** The readings of a large lab are spaced further, so that they take at most this share of a CPU. */
const TIMED_SHARE = 1 / 20;
const ASKED_SHARE = 1 / 10;

export interface LagSources {
  /** For each node whose processes run: their times since the previous call. */
  schedulerTimes(): ReadonlyMap<string, SchedulerTimes>;
  /** The nodes that have a kernel, and are neither off nor paused. */
  runningKernels(): readonly string[];
}

/**
 * The real time that a node's processes have lost within `intervalMs`. At speed N they would need a CPU that is N times as
 * fast, so most of their CPU time counts as well. A wait is counted only at its end, and may be longer than the interval.
 */
export function lostMs(times: SchedulerTimes, intervalMs: number, speed: number): number {
  if (times.isStopped) return intervalMs;
  const { cpuMs, waitMs, longestWaitMs } = times;
  return Math.max(longestWaitMs, Math.min(intervalMs, waitMs + cpuMs * Math.max(0, 1 - 1 / speed)));
}

export class LagMeter {
  private readonly stallMeter: StallMeter;
  /** The nodes whose programs have been busy ever since they started. */
  private readonly starting = new Set<string>();
  private readMs = performance.now();
  private readingCostMs = 0;
  /** The real time for which this process has stalled since the last reading. */
  private stalledMs = 0;
  private readonly hasKernels: boolean;

  constructor(
    topology: Topology,
    private readonly clock: Clock,
    private readonly sources: LagSources,
    private readonly report: (stalls: readonly Stall[]) => void,
  ) {
    this.hasKernels = nodesWithKernel(topology).length > 0;
    this.stallMeter = meterStalls(clock, (stall) => this.onOwnStall(stall));
    if (this.hasKernels) this.scheduleReading();
  }

  /** Reports the delays up to now. `isThorough` also reads the scheduler's counters, unless that was done just now. */
  check(isThorough: boolean): void {
    this.stallMeter.check();
    const dueMs = this.readMs + Math.max(shortestStallMs(this.clock.speed), this.readingCostMs / ASKED_SHARE);
    if (isThorough && this.hasKernels && performance.now() > dueMs) this.read();
  }

  private scheduleReading(): void {
    const periodMs = Math.max(MIN_PERIOD_MS, PERIOD_MS / Math.max(1, this.clock.speed));
    setTimeout(
      () => {
        this.stallMeter.check();
        this.read();
        this.scheduleReading();
      },
      Math.max(periodMs, this.readingCostMs / TIMED_SHARE),
    );
  }

  /** While this process does not run, no real program gets a datagram. Our own nodes only wait for their commands. */
  private onOwnStall(stall: StallReport): void {
    const nodes = this.sources.runningKernels();
    this.stalledMs += stall.ms / this.clock.speed;
    this.report(
      (nodes.length > 0 ? nodes : [undefined]).map((node) => ({ ...stall, node, cause: 'lab-process' })),
    );
  }

  private read(): void {
    const { speed } = this.clock;
    const cpuBefore = process.cpuUsage();
    const readings = this.sources.schedulerTimes();
    const { user, system } = process.cpuUsage(cpuBefore);
    const [intervalMs, endMs] = [performance.now() - this.readMs, this.clock.now()];
    const stalls: Stall[] = [];
    let togetherMs = this.stalledMs;
    for (const [node, times] of readings) {
      const ms = lostMs(times, intervalMs, speed);
      togetherMs += ms;
      if (times.isFirst) this.starting.add(node);
      else if (ms < intervalMs / 2 || times.isStopped) this.starting.delete(node);
      if (ms < shortestStallMs(speed)) continue;
      const cause = times.isStopped ? 'stopped' : this.starting.has(node) ? 'starting' : 'overload';
      stalls.push({ node, ms: ms * speed, endMs, cause });
    }
    // A routing update passes from one program to the next, so delays that are each too short to report can add up.
    if (togetherMs > 0)
      stalls.push({
        node: undefined,
        ms: Math.min(intervalMs, togetherMs) * speed,
        endMs,
        cause: 'all-programs',
      });
    [this.readMs, this.readingCostMs, this.stalledMs] = [performance.now(), (user + system) / 1000, 0];
    if (stalls.length > 0) this.report(stalls);
  }
}
