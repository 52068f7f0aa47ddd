// The faults that act on whole nodes: `kill`, `stop` and `pause`.
import type { FaultKind } from '../common/fault-kind';
import type { NodeFaults } from '../common/node-faults';
import { NODES_SYNTAX } from '../common/syntax';

function nodeFault(help: string, effect: (isTimed: boolean) => NodeFaults): FaultKind<{ nodes: string[] }> {
  return {
    help,
    ...NODES_SYNTAX,
    check: ({ nodes }, references, location) => references.nodes(nodes, location),
    describe: ({ nodes }) => nodes.join(', '),
    targets: ({ nodes }) => ({ nodes, attachments: [] }),
    effects: ({ nodes }, _topology, isTimed) => nodes.map((node) => [node, effect(isTimed)]),
  };
}

export const kill = nodeFault('Crashes a node, or a list of nodes. They lose all state.', () => ({
  isOff: true,
}));

export const stop = nodeFault('Shuts a node down cleanly, or a list of nodes. They lose all state.', () => ({
  isOff: true,
}));

export const pause = nodeFault('Freezes a node, or a list of nodes. They keep their state.', (isTimed) => ({
  isPaused: true,
  isPausedIndefinitely: !isTimed,
}));
