import type * as z from 'zod';
import { fields, name } from '../../input/schema';
import { checkAdjacent } from '../../topology/common/adjacency';
import { countBound, describeBounds, meets } from '../../matchers/bound';
import { ROUTE_ENDS } from '../common/fields';
import type { ConditionKind } from '../common/kinds';
import { routeCondition } from '../judging/route-condition';

const schema = fields({
  ...ROUTE_ENDS,
  distance: countBound.optional().describe('A bound on the distance. An attached net is at distance 0.'),
  via: name.optional().describe("One of the route's next hops."),
});

export const route: ConditionKind<z.output<typeof schema>> = {
  help: 'A gateway has a route to a net.',
  schema,
  check({ from, to, via }, { references, location }) {
    const gateway = references.gateway(from, location.at('from'));
    references.destination(to, gateway, location.at('to'));
    // "VR" is the next hop of the routes that a virtual router invents.
    if (via === undefined || (via === 'VR' && gateway && references.hasVirtualRouter(gateway))) return;
    const nextHop = references.gateway(via, location.at('via'));
    if (gateway && nextHop) checkAdjacent(gateway, via, location.at('via'));
  },
  describe: ({ from, to }) => `${from} -> ${to}`,
  destinationNet: ({ to }) => to,
  expected: ({ distance, via }) => `${describeBounds({ distance }) || 'a route'}${via ? ` via ${via}` : ''}`,
  condition: ({ from, to, distance, via }, session) =>
    routeCondition(session, {
      from,
      to,
      readsDistance: distance !== undefined,
      accepts: (found) =>
        found !== undefined &&
        (distance === undefined || (found.distance !== null && meets(found.distance, distance))) &&
        (via === undefined || found.via.includes(via)),
    }),
};
