// The steps that make nodes run again.
import { NODES_SYNTAX } from '../../faults/common/syntax';
import type { RestoreStep } from '../../faults/registry';
import type { StepKind } from '../common/kinds';
import { nodeMustRun } from '../common/verdict';

const restoreStep = (how: RestoreStep['kind'], help: string): StepKind<{ nodes: string[] }> => ({
  help: `${help} HOST.program means only the host's program.`,
  schema: NODES_SYNTAX.schema,
  changes: 'faults',
  check: ({ nodes }, { references, location }) => references.nodesOrPrograms(nodes, location),
  describe: ({ nodes }) => nodes.join(', '),
  async run({ nodes }, { faultController }) {
    const blocking = faultController.nodeThatBlocks({ kind: how, nodes });
    return blocking === undefined ? faultController.restoreNodes(how, nodes) : nodeMustRun(blocking);
  },
});

export const resume = restoreStep('resume', 'Ends every pause of a node, or of a list of nodes.');
export const start = restoreStep(
  'start',
  'Makes a node, or a list of nodes, run, whatever has stopped or paused them.',
);
export const restart = restoreStep(
  'restart',
  'Stops a node, or a list of nodes, and starts them again 1.5s later.',
);
