// A fault with a duration, or a flap, must go on changing after the command that injected it has ended. A background
// process runs these timers. The same process repairs the nodes that a failed or killed command has left half changed,
// and cleans up after an attached run that was killed.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { PluginError } from '../../../../node/protocols/common/loaded-plugin';
import { environmentForChild } from '../../../backends/docker/engine/endpoint';
import { EnvironmentError } from '../../../base/errors';
import { packageFile } from '../../../base/package';
import { dueMsOf, type ActiveFault } from '../../../faults/active-faults';
import type { BeforeWrite, RunningLab } from '../../../lab/backend';
import { FaultController } from '../../../lab/fault-controller';
import { findRunningLab } from '../common/find-lab';
import type { LabOptions } from '../common/options';

/** How often the process checks whether its faults, or the lab, still exist. */
const POLL_INTERVAL_MS = 1000;
/** The process takes the lab's lease this long before a timer is due, so that it can make the change on time. */
const LEAD_TIME_MS = 100;
/**
 * The process gives up after this many attempts in a row at which Docker does not answer or the whole lab is stopped.
 * The next `fault` or `heal` then runs the overdue timers.
 */
const MAX_FAILURES = 60;

/** What the background process needs in order to find its lab. */
export interface LabAddress {
  readonly lab: string;
  readonly engines?: readonly string[];
}

/** Starts a background process for the timers of these faults, if they have any. */
export function startFaultTimers(address: LabAddress, faults: readonly ActiveFault[]): void {
  const ids = idsOfTimedFaults(faults);
  if (ids.length > 0) spawnTimerProcess(address, ids);
}

/**
 * Starts a background process that waits for the end of a run in this lab. If the run is killed, the process undoes its
 * scenario's changes. It also takes over the timers of these faults afterwards.
 */
export function startCleanupProcess(address: LabAddress, faults: readonly ActiveFault[]): void {
  spawnTimerProcess(address, idsOfTimedFaults(faults));
}

/**
 * Returns a hook for a command that changes faults. The hook starts the background process before the write that needs
 * it, so the process exists even if the command is killed just after that write.
 */
export function startFaultTimersBeforeWrite(address: LabAddress): BeforeWrite {
  // Faults up to this id already have a process. A command's first write contains only the faults of earlier commands.
  let lastCoveredId: number | undefined;
  let hasStartedProcess = false;
  return (faults, changingNodes) => {
    const ids = idsOfTimedFaults(faults.entries.filter(({ id }) => id > (lastCoveredId ?? faults.lastId)));
    lastCoveredId = faults.lastId;
    const needsProcessForRepair = !hasStartedProcess && changingNodes.length > 0;
    if (ids.length === 0 && !needsProcessForRepair) return;
    hasStartedProcess = true;
    spawnTimerProcess(address, ids);
  };
}

/** The work of the background process. It ends when these faults have ended and no node needs a repair, or with the lab. */
export async function runFaultTimers(ids: readonly string[], options: LabOptions): Promise<void> {
  let running: RunningLab | undefined;
  let failures = 0;
  while (failures < MAX_FAILURES) {
    try {
      // Reconnect each time, because a Redis that has restarted has another port.
      running = await (running?.reconnect() ?? findRunningLab(options));
      if (!running.isStopped) failures = 0;
      const waitMs = await running.msUntilFaultWork(ids);
      if (waitMs === Infinity) return;
      if (waitMs > LEAD_TIME_MS) await sleep(Math.min(waitMs - LEAD_TIME_MS, POLL_INTERVAL_MS));
      else await runDueTimers(running);
    } catch (error) {
      if (!(error instanceof EnvironmentError || error instanceof PluginError)) throw error;
      failures++;
      await sleep(POLL_INTERVAL_MS);
    }
  }
}

/** `running.change` first repairs any nodes that a failed command has left half changed. */
function runDueTimers(running: RunningLab): Promise<void> {
  return running.change((lab, faults) =>
    new FaultController(running.topology, lab, faults).waitUntil(lab.now() + LEAD_TIME_MS),
  );
}

function idsOfTimedFaults(faults: readonly ActiveFault[]): string[] {
  return faults.filter((entry) => dueMsOf(entry) < Infinity).map(({ id }) => String(id));
}

/** The hidden command `catenet run-fault-timers` calls `runFaultTimers`. */
function spawnTimerProcess({ lab, engines }: LabAddress, ids: readonly string[]): void {
  const flags = [`--lab=${lab}`, ...(engines ? [`--engines=${engines.join()}`] : [])];
  const args = [packageFile('dist/cli.js'), 'run-fault-timers', ...flags, ...ids];
  spawn(process.execPath, args, {
    env: environmentForChild(),
    detached: true,
    stdio: 'ignore',
    windowsHide: true,
  }).unref();
}
