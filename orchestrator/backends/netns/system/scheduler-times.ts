// How much CPU time a node's processes have had, and how long they have waited for it.
import type { ProcessTable, ThreadTimes } from './process-table';

/** Sums over the threads, since the previous reading. A thread that has ended since then is left out. */
export interface SchedulerTimes extends ThreadTimes {
  /** The `waitMs` of the thread that has waited longest. */
  readonly longestWaitMs: number;
  /** Whether a signal has stopped one of the processes. */
  readonly isStopped: boolean;
  /** Whether this is the first reading since the program started. */
  readonly isFirst: boolean;
}

const previousReadings = new WeakMap<ProcessTable, ReadonlyMap<string, ThreadTimes>>();

export function takeSchedulerTimes(processes: ProcessTable): SchedulerTimes {
  const [previous, current] = [previousReadings.get(processes), processes.threadTimes()];
  previousReadings.set(processes, current);
  let [cpuMs, waitMs, runs, longestWaitMs] = [0, 0, 0, 0];
  for (const [thread, now] of current) {
    const found = previous?.get(thread);
    // A new thread may have the id of one that has ended.
    const before = found && found.runs <= now.runs ? found : { cpuMs: 0, waitMs: 0, runs: 0 };
    cpuMs += now.cpuMs - before.cpuMs;
    waitMs += now.waitMs - before.waitMs;
    runs += now.runs - before.runs;
    longestWaitMs = Math.max(longestWaitMs, now.waitMs - before.waitMs);
  }
  return {
    cpuMs,
    waitMs,
    runs,
    longestWaitMs,
    isStopped: processes.hasStoppedProcess(),
    isFirst: previous === undefined,
  };
}
