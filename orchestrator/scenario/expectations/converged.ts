import { either, fields, listOf, name, oneOf } from '../../input/schema';
import { onlyTrue } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { routingCondition } from '../judging/routing-condition';
import { convergenceJudge, defaultCriterion, type ConvergenceRule } from '../oracles/convergence-rule';
import type { Criterion } from '../oracles/next-hops/convergence';

const DEMANDS: Readonly<Record<Criterion, string>> = {
  hops: 'is a shortest path',
  cost: 'is a cheapest path',
  any: 'to a connected net arrives',
};

export const converged: ConditionKind<ConvergenceRule> = {
  help: 'The routes of every running gateway are right, given the active faults.',
  schema: either('true, or a map with "by", "nets" or "excuse"', {
    text: onlyTrue,
    map: fields({
      by: oneOf('criterion', ['hops', 'cost', 'any'])
        .optional()
        .describe(
          "Whether paths have to be the shortest, the cheapest, or only arrive. The default is hops for catenet's own protocols and RIP, cost for a written OSPF configuration, and otherwise any.",
        ),
      nets: listOf(name)
        .refine((list) => list.length > 0, 'the list names no net')
        .optional()
        .describe('Only the routes to these nets are judged.'),
      excuse: oneOf('excuse', ['static'])
        .optional()
        .describe('With "static", a route that leads through a static gateway is not judged.'),
    }),
  }),
  check: ({ nets = [] }, { references, location }) =>
    nets.forEach((net, index) => references.net(net, location.at('nets', index))),
  describe: ({ by, nets }) =>
    [by && `by ${by}`, nets && `toward ${nets.join(', ')}`].filter(Boolean).join(' ') || undefined,
  destinationNet: ({ nets }) => nets?.[0],
  expected: ({ by, excuse }, topology) =>
    `every route ${DEMANDS[by ?? defaultCriterion(topology)]}${excuse ? ', or leads through a static gateway' : ''}`,
  condition(rule, session) {
    const judge = convergenceJudge(session.topology, rule);
    const condition = routingCondition(session, (tables) => judge(session.faults, tables));
    return { ...condition, provesRecovery: rule.nets === undefined };
  },
};
