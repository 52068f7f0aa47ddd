// Where IEN 109 differs from RFC 823.
import type { Address } from '../../wire/address';
import type { RoutingContext } from '../common/routing';
import type { Groups } from '../distance-vector/distance-groups';
import { UpdateExchange } from '../distance-vector/exchange';
import { padToHighestNet } from '../distance-vector/indexed';
import { RouteComputation } from '../distance-vector/route-computation';
import { DistanceVectorRouting } from '../distance-vector/routing';
import { IEN109 } from './codec';
import { pollingRules } from './timing';

/** §9. */
export const NON_ROUTING_RULE = 'two-stage';

export class Ien109Routing extends DistanceVectorRouting {
  constructor(context: RoutingContext, nowMs: number) {
    super(context, nowMs, {
      codec: IEN109,
      polling: pollingRules(context.timers),
      nonRoutingRule: NON_ROUTING_RULE,
      // §8: routes of equal length are used in rotation.
      multipath: true,
      // §10.
      newNeighborStartsUp: true,
      createComputation: (rules) => new RouteComputation(rules),
      createExchange: (exchangeContext) => new UpdateExchange(exchangeContext),
    });
  }

  protected override updateFor(neighbor: Address): Groups {
    return padToHighestNet(super.updateFor(neighbor), this.nets());
  }
}
