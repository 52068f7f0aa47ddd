// RFC 823 §4.4 is what ../distance-vector implements, so this generation overrides nothing.
import type { RoutingContext } from '../common/routing';
import { UpdateExchange } from '../distance-vector/exchange';
import { RouteComputation } from '../distance-vector/route-computation';
import { DistanceVectorRouting } from '../distance-vector/routing';
import { RFC_823 } from './codec';

/** §4.4.5. */
export const NON_ROUTING_RULE = 'redundant';

export class GgpRouting extends DistanceVectorRouting {
  constructor(context: RoutingContext, nowMs: number) {
    super(context, nowMs, {
      codec: RFC_823,
      nonRoutingRule: NON_ROUTING_RULE,
      // §4.4.4: a route has one next hop.
      multipath: false,
      // §4.4.6: a new neighbor is down, and its updates are ignored, until it has answered enough echoes.
      newNeighborStartsUp: false,
      createComputation: (rules) => new RouteComputation(rules),
      createExchange: (exchangeContext) => new UpdateExchange(exchangeContext),
    });
  }
}
