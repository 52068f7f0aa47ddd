// What `route` and `unreachable` have in common: a condition on one gateway's route to one net.
import { routeKey } from '../../../node/management/sample';
import { isRealRouter, lookUp } from '../../topology/common/topology';
import type { Condition } from '../common/condition';
import type { Session } from '../common/session';
import { routeVerdict } from '../common/verdict';
import { judgeKernelRoute, type FollowedRoute } from '../oracles/next-hops/kernel-routes';
import { ForwardingTables } from '../oracles/next-hops/tables';
import { gatewayCondition, pathCondition } from './routing-condition';

interface RouteCheck {
  readonly from: string;
  readonly to: string;
  readonly readsDistance: boolean;
  /** It gets undefined if there is no route. */
  readonly accepts: (route: FollowedRoute | undefined) => boolean;
}

export function routeCondition(
  session: Session,
  { from, to, readsDistance, accepts }: RouteCheck,
): Condition {
  const { topology } = session;
  const gateway = lookUp(topology.gateways, from);
  const keys = [routeKey(to)];
  if (!isRealRouter(gateway)) {
    return gatewayCondition(session, { gateway: from, keys }, ({ routes }) => {
      const found = routes.get(to);
      return routeVerdict(accepts(found), found && { distance: found.distance, via: found.via });
    });
  }
  const net = lookUp(topology.nets, to);
  // A kernel's table has no distances, so those depend on the tables of the other gateways.
  return pathCondition(session, { from, keys }, (samples) => ({
    ...judgeKernelRoute(new ForwardingTables(topology, samples), gateway, net, accepts),
    decidingGateways: readsDistance ? undefined : [from],
  }));
}
