import type * as z from 'zod';
import { fields } from '../../input/schema';
import { ROUTE_ENDS } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { routeCondition } from '../judging/route-condition';

const schema = fields(ROUTE_ENDS);

export const unreachable: ConditionKind<z.output<typeof schema>> = {
  help: 'A gateway has no route to a net.',
  schema,
  check({ from, to }, { references, location }) {
    const gateway = references.gateway(from, location.at('from'));
    references.destination(to, gateway, location.at('to'));
  },
  describe: ({ from, to }) => `${from} -> ${to}`,
  destinationNet: ({ to }) => to,
  expected: () => 'no route',
  condition: ({ from, to }, session) =>
    routeCondition(session, { from, to, readsDistance: false, accepts: (found) => found === undefined }),
};
