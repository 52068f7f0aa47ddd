// The routes that are computed in advance for non-routing (`static`) gateways: their own tables, and the routes that
// their neighbors assume through them.
import {
  adjacentGateways,
  gatewaysOn,
  type Adjacency,
  type Gateway,
  type Net,
  type Topology,
} from '../common/topology';
import { Advertisements, canSendThrough, isStatic, routingRegion } from './systems';

export interface FixedRoute {
  readonly distance: number;
  /** The next hop. It is absent if the net is attached. */
  readonly next?: Adjacency;
}

const cache = new WeakMap<Topology, FixedRoutes>();

/** The routes are computed once for each topology, and only on demand. */
export function fixedRoutesOf(topology: Topology): FixedRoutes {
  const routes = cache.get(topology) ?? new FixedRoutes(topology);
  cache.set(topology, routes);
  return routes;
}

/** The shortest paths of the catenet when nothing has failed. */
class FixedRoutes {
  /** The routes through all gateways. */
  private readonly all = new Map<Net, ReadonlyMap<Gateway, FixedRoute>>();
  /** The routes through routing gateways only. */
  private readonly routed = new Map<Net, ReadonlyMap<Gateway, FixedRoute>>();
  private readonly advertisements: Advertisements;

  constructor(private readonly topology: Topology) {
    this.advertisements = new Advertisements(topology);
    for (const net of topology.nets.values()) {
      this.all.set(net, this.routesTo(net, true));
      this.routed.set(net, this.routesTo(net, false));
    }
  }

  routeOf(gateway: Gateway, net: Net): FixedRoute | undefined {
    return this.all.get(net)?.get(gateway);
  }

  /** The nets and distances that `own` assumes for a non-routing neighbor, by its `nonRouting` rule (IEN 196 §I). */
  assumedRow(nonRouting: Gateway, own: Gateway): [Net, number][] {
    const region = routingRegion(this.topology, own);
    // The neighbor does not lead to a net if its path comes back through the region of `own`.
    const leadsAway = (route: FixedRoute, net: Net): boolean => {
      for (let { next } = route; next; next = this.routeOf(next.gateway, net)?.next) {
        if (region.has(next.gateway)) return false;
      }
      return true;
    };
    const isAssumed = (route: FixedRoute, net: Net): boolean => {
      switch (own.nonRouting) {
        case 'actual':
          return true;
        case 'tailored':
        case 'two-stage':
          return route.distance <= (this.routeOf(own, net)?.distance ?? Infinity);
        case 'redundant':
        case 'only-route':
          if (own.nonRouting === 'redundant' && route.distance === 0) return true;
          return !this.routed.get(net)?.has(own) && leadsAway(route, net);
      }
    };
    return [...this.topology.nets.values()].flatMap((net): [Net, number][] => {
      const route = this.routeOf(nonRouting, net);
      return route && isAssumed(route, net) ? [[net, route.distance]] : [];
    });
  }

  /**
   * The first routing gateway that leaves the shortest path from `start` to the net, because its rule prefers a longer
   * path through routing gateways to a non-routing next hop.
   */
  firstDetour(start: Gateway, net: Net): Gateway | undefined {
    for (let at = start, route = this.routeOf(at, net); route?.next; route = this.routeOf(at, net)) {
      const { gateway: next } = route.next;
      const usesStaticHop =
        ['actual', 'tailored'].includes(at.nonRouting) ||
        (at.nonRouting === 'redundant' && route.distance === 1);
      if (!isStatic(at) && isStatic(next) && !usesStaticHop && this.routed.get(net)?.has(at)) return at;
      at = next;
    }
    return undefined;
  }

  /** A breadth-first search from the net. Of two equally short paths, it takes the path through a routing gateway. */
  private routesTo(net: Net, withStatic: boolean): Map<Gateway, FixedRoute> {
    const isIncluded = (gateway: Gateway): boolean => withStatic || !isStatic(gateway);
    let frontier = gatewaysOn(this.topology, net).filter(isIncluded);
    const routes = new Map<Gateway, FixedRoute>(frontier.map((gateway) => [gateway, { distance: 0 }]));
    for (let distance = 1; frontier.length > 0; distance++) {
      const reached: Gateway[] = [];
      for (const near of frontier.toSorted((a, b) => Number(isStatic(a)) - Number(isStatic(b)))) {
        for (const { gateway: far, net: shared } of adjacentGateways(this.topology, near)) {
          if (routes.has(far) || !isIncluded(far) || !this.canSend(far, near, net)) continue;
          routes.set(far, { distance, next: { gateway: near, net: shared } });
          reached.push(far);
        }
      }
      frontier = reached;
    }
    return routes;
  }

  private canSend(from: Gateway, through: Gateway, net: Net): boolean {
    return canSendThrough(from, through) && this.advertisements.advertises(through, from, net);
  }
}
