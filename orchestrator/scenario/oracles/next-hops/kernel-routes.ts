// A real router's route to a net, as `route` and `unreachable` see it.
import type { Gateway, Net } from '../../../topology/common/topology';
import type { Verdict } from '../../common/verdict';
import { describeDestination, type Destination, type ForwardingTables } from './tables';
import { describeNoHop } from './walk';

export interface FollowedRoute {
  /** The number of further gateways on the shortest path of next hops. Null if no path leads to the net. */
  readonly distance: number | null;
  readonly via: readonly string[];
}

/** `accepts` has to be true for the address of every member of the net. It gets undefined if there is no route. */
export function judgeKernelRoute(
  tables: ForwardingTables,
  router: Gateway,
  net: Net,
  accepts: (route: FollowedRoute | undefined) => boolean,
): Verdict {
  const others = tables.destinationsOn(net).filter(({ station }) => station?.name !== router.name);
  const verdictOn = (destination: Destination): Verdict => {
    const decision = tables.decide(router, destination);
    const via = [...new Set(decision?.hops.flatMap(({ to }) => to ?? []))];
    const route = decision?.hops.length
      ? { distance: distanceOf(tables, router, destination), via }
      : undefined;
    const passed = accepts(route);
    const seen = route ? describe(route) : decision ? `it ${describeNoHop(decision)}` : 'no route';
    const toward = !passed && destination.station ? `toward ${describeDestination(destination)}: ` : '';
    return { passed, seen: toward + seen, observed: { distance: null, via: [], ...route } };
  };
  const verdicts = others.map(verdictOn);
  return verdicts.find(({ passed }) => !passed) ?? verdicts[0] ?? verdictOn({ net });
}

function describe({ distance, via }: FollowedRoute): string {
  const hops = via.length > 0 ? ` via ${via.join(' or ')}` : '';
  return distance === null ? `a route${hops} that does not lead there` : `distance ${distance}${hops}`;
}

/** A breadth-first search along the next hops. Like a reported distance, it does not ask whether the nets work. */
function distanceOf(tables: ForwardingTables, router: Gateway, destination: Destination): number | null {
  const distances = new Map([[router, 0]]);
  for (const [gateway, distance] of distances) {
    if (gateway.name === destination.station?.name) return distance;
    for (const { net, to } of tables.decide(gateway, destination)?.hops ?? []) {
      if (to === undefined && net === destination.net) return distance;
      const next = to === undefined ? undefined : tables.topology.gateways.get(to);
      if (next && !distances.has(next)) distances.set(next, distance + 1);
    }
  }
  return null;
}
