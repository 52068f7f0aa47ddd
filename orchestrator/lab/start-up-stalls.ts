// A `ready` command may cross the catenet. So a program is not to blame for running out of time while a node was stalled.
import { EnvironmentError } from '../base/errors';
import { formatDuration } from '../input/quantity';
import { programOf, type Topology } from '../topology/common/topology';
import type { Lab } from './lab';
import type { NotReady } from './not-ready';

/** Short stalls are common while a lab starts, and the tries after them still decide. */
const DECISIVE_SHARE = 0.5;

/** For the wait before scenario time zero. It considers the stalls that `lab.takeStalls` has not returned yet. */
export async function throwIfStalledDuringWait(
  topology: Topology,
  lab: Lab,
  runningNodes: readonly string[],
  { host, observed }: NotReady,
): Promise<void> {
  const ready = programOf(topology, host)?.ready;
  const ranOutOfTime = observed.ready === false && observed.programExit === null;
  if (ready === undefined || !ranOutOfTime) return;
  // A node's stalls come with its samples.
  await lab.sample(runningNodes);
  const stalledMs = new Map<string, number>();
  for (const { node, ms } of lab.takeStalls?.() ?? [])
    if (node !== undefined) stalledMs.set(node, (stalledMs.get(node) ?? 0) + ms);
  for (const [node, ms] of stalledMs) {
    if (ms < DECISIVE_SHARE * ready.withinMs) continue;
    const stall = `${node} was not scheduled for ${formatDuration(Math.round(ms))}`;
    throw new EnvironmentError(
      `this machine was too slow to tell whether the program of ${host} gets ready within ${formatDuration(ready.withinMs)}: ${stall}`,
    );
  }
}
