// Undoes what an attached scenario has done to a lab. Any process can do that, from the lab's record of its faults.
import { messageOf } from '../../../../node/platform/system';
import type { FaultSnapshot } from '../../../faults/active-faults';
import type { NodeState } from '../../../faults/effects';
import { endFlows, endPings, flowsIn } from '../../../lab/traffic';
import { undoDeposits } from '../../../management/deposited';
import { XnetClient } from '../../../management/xnet';
import type { Topology } from '../../../topology/common/topology';
import { inParallel } from '../engine/concurrency';
import type { AttachedScenario } from './fault-record';
import type { DockerLab } from './lab';

/** The nodes at which a scenario has left something to end. If that is not known, every node is looked at. */
export interface ScenarioActivity {
  readonly senders: ReadonlySet<string>;
  readonly pingers: ReadonlySet<string>;
  readonly execNodes: ReadonlySet<string>;
  readonly xnetNodes: ReadonlySet<string>;
  /** The nodes at which it began to kill, stop or start the node or its program, and has not finished starting both since. */
  readonly haltedNodes: ReadonlySet<string>;
}

/**
 * The faults without those of the scenario. A `start`, `resume`, `kill` or `stop` step can take a node out of an earlier
 * fault, so the earlier faults on whole nodes are put back as they were, unless their time is up.
 */
export function faultsAfterScenario(
  current: FaultSnapshot,
  earlier: FaultSnapshot,
  nowMs: number,
): FaultSnapshot {
  const currentById = new Map(current.entries.map((entry) => [entry.id, entry]));
  const entries = earlier.entries.flatMap((entry) =>
    'nodes' in entry.fault && (entry.untilMs ?? Infinity) > nowMs ? entry : (currentById.get(entry.id) ?? []),
  );
  return { entries, unstarted: earlier.unstarted, lastId: current.lastId, ended: current.ended };
}

/** Ends the scenario's flows, pings and commands, and undoes its deposits. Returns a message for each node where that failed. */
export async function endScenarioActivity(
  lab: DockerLab,
  topology: Topology,
  { earlierFlows, execMark }: AttachedScenario,
  stateOf: (node: string) => NodeState,
  activity: ScenarioActivity | undefined,
): Promise<string[]> {
  const isIn = (list: keyof ScenarioActivity, node: string): boolean => activity?.[list].has(node) ?? true;
  const endAt = async (node: string): Promise<void> => {
    if (isIn('senders', node)) {
      const flows = flowsIn(await lab.sample([node]), () => false);
      const ids = flows.flatMap(({ id, finished }) => (finished || earlierFlows.includes(id) ? [] : id));
      if (ids.length > 0) await endFlows(lab, node, ids, flows);
    }
    if (isIn('pingers', node)) await endPings(lab, node);
    if (isIn('execNodes', node)) await lab.killMarked(node, execMark);
    const gateway = topology.gateways.get(node);
    if (gateway?.xnet && isIn('xnetNodes', node))
      await undoDeposits(new XnetClient(lab, node), topology, gateway);
  };
  const lists = ['senders', 'pingers', 'execNodes', 'xnetNodes'] as const;
  const nodes = [...topology.nodes.keys()].filter(
    (node) => stateOf(node) !== 'off' && lists.some((list) => isIn(list, node)),
  );
  const failures: string[] = [];
  await inParallel(nodes, async (node) => {
    const paused = stateOf(node) === 'paused' ? [node] : [];
    try {
      // A paused container takes no commands. While it is unpaused here, the node's faults still keep it silent.
      await lab.resume(paused);
      await endAt(node).finally(() => lab.pause(paused));
    } catch (error) {
      failures.push(
        `the scenario's flows, pings, commands or deposits may remain at ${node}: ${messageOf(error)}`,
      );
    }
  });
  return failures;
}
