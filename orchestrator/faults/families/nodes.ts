// The faults that act on whole nodes, or on their programs alone: `kill`, `stop` and `pause`.
import { isProgramTarget, nodeOfTarget } from '../../topology/common/program-target';
import type { FaultKind } from '../common/fault-kind';
import type { NodeFaults } from '../common/node-faults';
import { NODES_SYNTAX } from '../common/syntax';

function nodeFault(
  help: string,
  ofNode: (isTimed: boolean) => NodeFaults,
  ofProgram: NodeFaults,
): FaultKind<{ nodes: string[] }> {
  return {
    help: `${help} NAME.program means only the program of a host, or the daemon of a real router.`,
    ...NODES_SYNTAX,
    check: ({ nodes }, references, location) => references.nodesOrPrograms(nodes, location),
    describe: ({ nodes }) => nodes.join(', '),
    targets: ({ nodes }) => ({ nodes: nodes.map(nodeOfTarget), attachments: [] }),
    effects({ nodes }, _topology, isTimed) {
      // A list may name both a node and its program, and a fault has one effect on each node.
      const effects = new Map<string, NodeFaults>();
      for (const target of nodes) {
        const node = nodeOfTarget(target);
        effects.set(node, {
          ...effects.get(node),
          ...(isProgramTarget(target) ? ofProgram : ofNode(isTimed)),
        });
      }
      return [...effects];
    },
  };
}

export const kill = nodeFault(
  'Crashes a node, or a list of nodes. They lose all state.',
  () => ({ isOff: true }),
  { isProgramOff: true },
);

export const stop = nodeFault(
  'Shuts a node down cleanly, or a list of nodes. They lose all state.',
  () => ({ isOff: true }),
  { isProgramOff: true },
);

export const pause = nodeFault(
  'Freezes a node, or a list of nodes. They keep their state.',
  (isTimed) => ({ isPaused: true, isPausedIndefinitely: !isTimed }),
  { isProgramPaused: true },
);
