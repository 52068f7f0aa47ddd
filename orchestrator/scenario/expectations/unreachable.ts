import type * as z from 'zod';
import { routeKey } from '../../../node/management/sample';
import { fields } from '../../input/schema';
import { ROUTE_ENDS } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { routeVerdict } from '../common/verdict';
import { gatewayCondition } from '../judging/routing-condition';

const schema = fields(ROUTE_ENDS);

export const unreachable: ConditionKind<z.output<typeof schema>> = {
  help: 'A gateway has no route to a net.',
  schema,
  check({ from, to }, { references, location }) {
    references.gateway(from, location.at('from'));
    references.destination(to, location.at('to'));
  },
  describe: ({ from, to }) => `${from} -> ${to}`,
  destinationNet: ({ to }) => to,
  expected: () => 'no route',
  condition: ({ from, to }, session) =>
    gatewayCondition(session, { gateway: from, keys: [routeKey(to)] }, ({ routes }) => {
      const found = routes.get(to);
      return routeVerdict(found === undefined, found);
    }),
};
