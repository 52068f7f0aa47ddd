// The steps that make nodes run again.
import { NODES_SYNTAX } from '../../faults/common/syntax';
import type { RestoreStep } from '../../faults/registry';
import type { StepKind } from '../common/kinds';

const restoreStep = (how: RestoreStep['kind'], help: string): StepKind<{ nodes: string[] }> => ({
  help,
  schema: NODES_SYNTAX.schema,
  changes: 'faults',
  check: ({ nodes }, { references, location }) => references.nodes(nodes, location),
  describe: ({ nodes }) => nodes.join(', '),
  run: ({ nodes }, { faultController }) => faultController.restoreNodes(how, nodes),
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
