// Makes a kind of step from each kind of fault in faults/registry.ts.
import type { FaultKind } from '../../faults/common/fault-kind';
import { FAULT_NAMES, FAULTS, type Fault, type FaultName } from '../../faults/registry';
import { FAULT_STEP } from '../common/earlier-steps';
import type { ArgsByKey, StepKind } from '../common/kinds';

function faultStep(name: FaultName): StepKind<object> {
  const kind: FaultKind<object> = FAULTS[name];
  return {
    help: kind.help,
    schema: kind.schema,
    changes: 'faults',
    timingKeys: ['for'],
    roles: () => [FAULT_STEP],
    requires: () => (name === 'pause' ? ['pausing'] : []),
    imageNeeds: (args) => kind.imageNeeds?.(args) ?? [],
    check: (args, { references, location }) => kind.check(args, references, location),
    describe: (args) => kind.describe(args),
    async run(args, session, step) {
      const { faultController } = session;
      const injected = await faultController.inject({ kind: name, ...args } as Fault, step.name, step.forMs);
      session.faultMs = injected && faultController.injectedMs;
    },
  };
}

export const FAULT_STEPS = Object.fromEntries(FAULT_NAMES.map((name) => [name, faultStep(name)])) as {
  [Name in FaultName]: StepKind<ArgsByKey<typeof FAULTS>[Name]>;
};
