import type * as z from 'zod';
import { centerKey } from '../../../node/ip/counters';
import { matches } from '../../base/wording';
import { fields, oneOf } from '../../input/schema';
import { requireCenter } from '../../topology/common/topology';
import { namePattern } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { listProblems } from '../common/verdict';
import { gatewayCondition } from '../judging/routing-condition';

const schema = fields({
  node: namePattern.describe(
    'A gateway. * matches any text, and every matching gateway has to be in the state.',
  ),
  state: oneOf('state', ['up', 'down'] as const).describe(
    '"up" if it answers the polls of the center, and "down" if it is out of sight.',
  ),
});

export const center: ConditionKind<z.output<typeof schema>> = {
  help: 'The operations center, which polls across the catenet, considers a gateway to be up or down.',
  schema,
  check({ node }, { references, location }) {
    references.center(location);
    references.gatewaysWithHmp(node, location.at('node'));
  },
  describe: ({ node }) => node,
  expected: ({ state }) => state,
  condition({ node, state }, session) {
    const gateways = [...session.topology.gateways.keys()].filter((name) => matches(node, name));
    const entries = { gateway: requireCenter(session.topology).name, keys: gateways.map(centerKey) };
    return gatewayCondition(session, entries, (sample) => {
      const states = gateways.map((name) => [name, sample.states.get(centerKey(name)) ?? 'down'] as const);
      const problems = states.flatMap(([name, each]) => (each === state ? [] : `${name} is ${each}`));
      return {
        passed: problems.length === 0,
        seen: listProblems(problems) || state,
        observed: { states: Object.fromEntries(states) },
      };
    });
  },
};
