// The steps that make nodes run again.
import { NODES_SYNTAX } from '../../faults/common/syntax';
import type { RestoreStep } from '../../faults/registry';
import { toFailedVerdict } from '../../lab/not-ready';
import type { StepKind } from '../common/kinds';
import { nodeMustRun } from '../common/verdict';

const restoreStep = (how: RestoreStep['kind'], help: string): StepKind<{ nodes: string[] }> => ({
  help: `${help} NAME.program means only the program of a host, or the daemon of a real router.`,
  schema: NODES_SYNTAX.schema,
  changes: 'faults',
  check: ({ nodes }, { references, location }) => references.nodesOrPrograms(nodes, location),
  describe: ({ nodes }) => nodes.join(', '),
  async run({ nodes }, session) {
    const { faultController } = session;
    const blocking = faultController.nodeThatBlocks({ kind: how, nodes });
    if (blocking !== undefined) return nodeMustRun(blocking);
    const notReady = await faultController.restoreNodes(how, nodes);
    if (notReady === undefined) return undefined;
    // A `ready` command that crosses the catenet may have failed because a node was stalled.
    await session.sampleAllOnTime();
    return toFailedVerdict(notReady);
  },
});

export const resume = restoreStep('resume', 'Ends every pause of a node, or of a list of nodes.');
export const start = restoreStep(
  'start',
  'Makes a node, or a list of nodes, run, whatever has stopped or paused them, and waits until their programs are ready.',
);
export const restart = restoreStep(
  'restart',
  'Stops a node, or a list of nodes, and starts them again 1.5s later.',
);
