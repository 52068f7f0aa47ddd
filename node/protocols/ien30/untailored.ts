// The original ARPANET algorithm, from which IEN 30 starts under "The Decision Process". With nothing to stop two
// neighbors from believing each other's stale routes, even a line of gateways counts to infinity.
import { RouteComputation } from '../distance-vector/route-computation';

export class UntailoredComputation extends RouteComputation {
  /** Every neighbor is sent every reachable net, as if it had no route of its own. */
  protected override rowForTailoring(): undefined {
    return undefined;
  }
}
