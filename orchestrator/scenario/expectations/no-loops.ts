import { onlyTrue } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { routingCondition } from '../judging/routing-condition';
import { loopJudge } from '../oracles/loops';

export const noLoops: ConditionKind<object> = {
  help: 'Following the next hops from any gateway never leads back to that gateway.',
  schema: onlyTrue,
  defaultHoldsEchoes: 8,
  expected: () => 'no loop',
  condition: (_args, session) => routingCondition(session, loopJudge(session.topology)),
};
