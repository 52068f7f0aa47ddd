import type { FaultEffects, NodeState } from '../../../faults/effects';
import type { Lab } from '../../../lab/lab';
import type { Topology } from '../../../topology/common/topology';
import { nodeService, programService } from '../plan/names';
import type { Containers } from './containers';
import { Programs } from './programs';

/** Converts the Docker state of a container to the state of its node or program. */
export const toNodeState = (state: string | undefined): NodeState =>
  state === 'running' || state === 'paused' ? state : 'off';

/** The state of each node. A node whose kernel container is off only waits for it, and so counts as off. */
export function nodeStatesOf(
  containers: Containers,
  states: ReadonlyMap<string, string>,
): (node: string) => NodeState {
  const stateOf = (name: string): NodeState => toNodeState(states.get(name));
  return (node) =>
    stateOf(containers.networkContainerOf(node)) === 'off'
      ? 'off'
      : stateOf(containers.nameOf(nodeService(node)));
}

/** The state of the program of each of these nodes. A node without a program's container is left out. */
export function programStatesOf(
  containers: Containers,
  states: ReadonlyMap<string, string>,
  nodes: readonly string[],
): Map<string, NodeState> {
  return new Map(
    nodes.flatMap((node) => {
      const state = states.get(containers.nameOf(programService(node)));
      return state === undefined ? [] : [[node, toNodeState(state)] as const];
    }),
  );
}

/**
 * Brings these nodes' containers to the states that the faults require. An interrupted command may have left them in
 * any state, even with a host changed and its program not yet changed. If `haltedNodes` is given, the program of any
 * other running host has ended by itself, and is not started again.
 */
export async function repairContainers(
  lab: Lab,
  containers: Containers,
  topology: Topology,
  wanted: FaultEffects,
  nodes: readonly string[],
  haltedNodes?: ReadonlySet<string>,
): Promise<void> {
  const programs = new Programs(topology, containers);
  const states = await containers.states();
  const nodeState = nodeStatesOf(containers, states);
  const programStates = programStatesOf(containers, states, nodes);
  const wantedIn = (state: NodeState): string[] => nodes.filter((node) => wanted.stateOf(node) === state);
  const withProgramWanted = (state: NodeState): string[] =>
    nodes.filter((node) => wanted.programStateOf(node) === state);

  const [off, running, withoutProgram] = [wantedIn('off'), wantedIn('running'), withProgramWanted('off')];
  const toPause = wantedIn('paused').filter((node) => nodeState(node) !== 'paused');
  const toHalt = off.filter((node) => nodeState(node) !== 'off');
  const toStart = [...running, ...toPause].filter((node) => nodeState(node) === 'off');
  const programsToStart = nodes.filter(
    (node) =>
      programStates.get(node) === 'off' &&
      !withoutProgram.includes(node) &&
      !toStart.includes(node) &&
      (haltedNodes?.has(node) ?? true),
  );
  // Podman cannot start a program on a paused node. While the node is resumed for that, its faults keep it silent.
  const toPauseAgain = wantedIn('paused').filter(
    (node) => nodeState(node) === 'paused' && programsToStart.includes(node),
  );
  await lab.halt(toHalt, 'kill');
  await programs.halt(withoutProgram, 'kill');
  await programs.setPaused(withProgramWanted('running'), 'unpause');
  await lab.resume([...running, ...toPauseAgain], withProgramWanted('paused'));
  await lab.applyFaults(nodes);
  await lab.start(toStart, withoutProgram);
  // An interrupted start may have left a node that is not connected yet, and its program must wait for that.
  await lab.sample(programsToStart);
  await programs.start(programsToStart);
  await lab.pause([...toPause, ...toPauseAgain]);
  await programs.setPaused(withProgramWanted('paused'), 'pause');
}
