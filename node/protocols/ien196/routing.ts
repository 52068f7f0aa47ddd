// IEN 196's gateway is that of IEN 109, with the updates and rules of IEN 196 §II.
import type { RoutingContext } from '../common/routing';
import { DistanceVectorRouting } from '../distance-vector/routing';
import { pollingRules } from '../ien109/timing';
import { IEN196 } from './codec';
import { HoldTimerExchange } from './exchange';
import { PathCheckingComputation } from './route-computation';
import { holdMsOf } from './timing';

/** §I.C. */
export const NON_ROUTING_RULE = 'only-route';

export class Ien196Routing extends DistanceVectorRouting<PathCheckingComputation> {
  constructor(context: RoutingContext, nowMs: number) {
    super(context, nowMs, {
      codec: IEN196,
      polling: pollingRules(context.timers),
      nonRoutingRule: NON_ROUTING_RULE,
      multipath: true,
      newNeighborStartsUp: true,
      createComputation: (rules) => new PathCheckingComputation(rules, context.addresses),
      createExchange: (exchangeContext) =>
        new HoldTimerExchange({
          ...exchangeContext,
          holdMs: () => holdMsOf(context.timers),
          recomputeRoutes: (atMs) => this.recomputeRoutes(atMs),
        }),
    });
  }

  private recomputeRoutes(nowMs: number): void {
    this.computation.recomputeAll();
    this.changeListener?.(nowMs);
  }
}
