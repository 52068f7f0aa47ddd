// The routes that are computed in advance for non-routing (`static`) gateways: their own tables, and the routes that
// their neighbors assume through them.
import {
  adjacentGateways,
  gatewaysOn,
  lookUp,
  type Adjacency,
  type Gateway,
  type Net,
  type Topology,
} from '../common/topology';
import { supports } from '../protocols';
import { Advertisements, canSendThrough, isNonRouting, routingRegion } from './systems';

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

  /** The table of a non-routing gateway, without its attached nets: its `routes`, or else the shortest paths. */
  tableOf(own: Gateway): [Net, Required<FixedRoute>][] {
    const { topology } = this;
    const written = own.routes && new Map(own.routes);
    const neighbors = adjacentGateways(topology, own);
    return [...topology.nets.values()].flatMap((net): [Net, Required<FixedRoute>][] => {
      const next = written
        ? neighbors.find(({ gateway }) => gateway.name === written.get(net.name))
        : this.routeOf(own, net)?.next;
      return next ? [[net, { distance: 1 + (this.routeOf(next.gateway, net)?.distance ?? 0), next }]] : [];
    });
  }

  /** The distance of the gateway's shortest path to the net through routing gateways only, if it has one. */
  routedDistance(gateway: Gateway, net: Net): number | undefined {
    return this.routed.get(net)?.get(gateway)?.distance;
  }

  /**
   * The nets and distances that `own` assumes for a non-routing neighbor: those in its `behind`, or else those of its
   * `nonRouting` rule (IEN 196 §I). The rule does not look at any written table, so it shows when one is stale.
   */
  assumedRow(nonRouting: Gateway, own: Gateway): [Net, number][] {
    const written = new Map(own.behind).get(nonRouting.name);
    if (written) return written.map((name) => [lookUp(this.topology.nets, name), 0]);

    const region = routingRegion(this.topology, own);
    const exits = supports(own, 'netsBehindAreAttached') ? this.exitsOf(region) : undefined;
    const assumedDistance = (net: Net, distance: number): number | undefined => {
      switch (own.nonRouting) {
        case 'actual':
          return distance;
        case 'tailored':
        case 'two-stage':
          return distance <= (this.routeOf(own, net)?.distance ?? Infinity) ? distance : undefined;
        case 'redundant':
        case 'backup':
        case 'only-route': {
          if (own.nonRouting !== 'only-route' && distance === 0) return 0;
          if (this.routedDistance(own, net) !== undefined) return undefined;
          // The neighbor does not lead to a net if its path comes back through the region of `own`.
          const path = this.pathOf(nonRouting, net);
          if (path.some((gateway) => region.has(gateway))) return undefined;
          return exits ? this.distanceAsAttached(path, net, exits) : distance;
        }
      }
    };
    return [...this.topology.nets.values()].flatMap((net): [Net, number][] => {
      const route = this.routeOf(nonRouting, net);
      const distance = route && assumedDistance(net, route.distance);
      return distance === undefined ? [] : [[net, distance]];
    });
  }

  /**
   * RFC 823 §4.4.5: a net behind a non-routing gateway counts as attached to it. The RFC does not say which of several
   * such gateways a net is behind. We take the last of the region's exits on the path, so that a gateway that only hands
   * datagrams to another exit does not seem as near as that one.
   */
  private distanceAsAttached(path: readonly Gateway[], net: Net, exits: ReadonlySet<Gateway>): number {
    const trueDistance = path.length - 1;
    const hopsToLastExit = path.findLastIndex((gateway) => exits.has(gateway));
    if (path.every(isNonRouting)) return hopsToLastExit;
    // Routing gateways further on choose an exit too. If two regions each took a longer way through the other for the
    // shortest, datagrams would loop. So such a way keeps its true distance.
    const hasNearerExit = [...exits].some(
      (exit) => (this.routeOf(exit, net)?.distance ?? Infinity) < trueDistance - hopsToLastExit,
    );
    return hasNearerExit ? trueDistance : hopsToLastExit;
  }

  /** The non-routing gateways through which the routing gateways of a region can send. */
  private exitsOf(region: ReadonlySet<Gateway>): Set<Gateway> {
    return new Set(
      [...region].flatMap((member) =>
        adjacentGateways(this.topology, member)
          .map(({ gateway }) => gateway)
          .filter((gateway) => isNonRouting(gateway) && canSendThrough(member, gateway)),
      ),
    );
  }

  /** The gateways on the shortest path from `start` to the net, beginning with `start`. */
  private pathOf(start: Gateway, net: Net): Gateway[] {
    const path = [start];
    for (let next = this.routeOf(start, net)?.next; next; next = this.routeOf(next.gateway, net)?.next)
      path.push(next.gateway);
    return path;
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
      if (!isNonRouting(at) && isNonRouting(next) && !usesStaticHop && this.routed.get(net)?.has(at))
        return at;
      at = next;
    }
    return undefined;
  }

  /** A breadth-first search from the net. Of two equally short paths, it takes the path through a routing gateway. */
  private routesTo(net: Net, withStatic: boolean): Map<Gateway, FixedRoute> {
    const isIncluded = (gateway: Gateway): boolean => withStatic || !isNonRouting(gateway);
    let frontier = gatewaysOn(this.topology, net).filter(isIncluded);
    const routes = new Map<Gateway, FixedRoute>(frontier.map((gateway) => [gateway, { distance: 0 }]));
    for (let distance = 1; frontier.length > 0; distance++) {
      const reached: Gateway[] = [];
      for (const near of frontier.toSorted((a, b) => Number(isNonRouting(a)) - Number(isNonRouting(b)))) {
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
