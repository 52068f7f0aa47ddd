import { onlyTrue } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { startDeliveryProbes } from '../judging/delivery-probes';
import { probeCondition } from '../judging/probes';

export const delivered: ConditionKind<object> = {
  help: 'Echoes are answered between the nodes that can reach each other, given the active faults.',
  schema: onlyTrue,
  expected: () => 'what is reachable answers',
  condition: (_args, session) => probeCondition(session, () => startDeliveryProbes(session)),
};
