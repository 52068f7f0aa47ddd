import { name } from '../../input/schema';
import { FAULT_STEP } from '../common/earlier-steps';
import type { StepKind } from '../common/kinds';

export const heal: StepKind<{ fault: string }> = {
  help: 'Ends the fault with this name. "all" ends every fault.',
  schema: name.transform((fault) => ({ fault })),
  changes: 'faults',
  check({ fault }, { earlierSteps, location }) {
    if (fault !== 'all') earlierSteps.checkReference(fault, FAULT_STEP, location);
  },
  describe: ({ fault }) => fault,
  run: ({ fault }, { faultController }) => faultController.heal(fault),
};
