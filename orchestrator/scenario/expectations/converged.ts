import { either, fields, oneOf } from '../../input/schema';
import { onlyTrue } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { emptyCheckWarning } from '../common/verdict';
import { routingCondition } from '../judging/routing-condition';
import { judgeConverged } from '../oracles/convergence';
import { judgeConvergedExcusingStatic } from '../oracles/convergence-with-static';

export const converged: ConditionKind<{ excuse?: 'static' }> = {
  help: 'The routes of every running gateway are the shortest paths, given the active faults.',
  schema: either('true, or { excuse: static }', {
    text: onlyTrue,
    map: fields({
      excuse: oneOf('excuse', ['static']).describe(
        'With "static", a route that leads through a static gateway is not judged.',
      ),
    }),
  }),
  expected: ({ excuse }) =>
    `every route is a shortest path${excuse ? ', or leads through a static gateway' : ''}`,
  condition({ excuse }, session) {
    const judge = excuse ? judgeConvergedExcusingStatic : judgeConverged;
    return routingCondition(session, (tables) => {
      const verdict = judge(session.topology, session.faults, tables);
      const isEmpty = verdict.passed && verdict.observed.gateways === 0;
      return isEmpty ? { ...verdict, warning: emptyCheckWarning('0 gateways') } : verdict;
    });
  },
};
