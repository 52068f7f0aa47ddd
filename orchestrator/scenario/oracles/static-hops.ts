// Decides which hops to and from static (non-routing) gateways a shortest path may take. docs/reference/protocols.md
// describes the rules, which a gateway chooses with `nonRouting`.
import type { Route, Samples } from '../../../node/management/sample';
import type { Gateway, Net, Topology } from '../../topology/common/topology';
import { crossesSystems, isRouting } from '../../topology/expected-neighbors';
import { ShortestPaths, UNDAMAGED, type HopTest } from '../../topology/paths';
import { supports } from '../../topology/protocols';

export const hasStaticGateway = ({ gateways }: Topology): boolean => ![...gateways.values()].every(isRouting);

/**
 * Whether the gateway's rule allows shortcuts through static gateways that cannot be derived from the topology and the
 * failures alone, so that the routing tables have to be read.
 */
export const dependsOnTables = (gateway: Gateway): boolean =>
  isRouting(gateway) && ['actual', 'tailored', 'two-stage'].includes(gateway.nonRouting);

/** The catenet without failures. What a gateway assumes about its static neighbors is computed from it in advance. */
export class IntactCatenet {
  private static readonly cache = new WeakMap<Topology, IntactCatenet>();
  private readonly distancesWithoutStatic = new Map<Net, ReadonlyMap<Gateway, number>>();
  private readonly distancesWithStatic = new Map<Net, ReadonlyMap<Gateway, number>>();

  private constructor(readonly paths: ShortestPaths) {}

  static of(topology: Topology): IntactCatenet {
    const intact = this.cache.get(topology) ?? new IntactCatenet(new ShortestPaths(topology, UNDAMAGED));
    this.cache.set(topology, intact);
    return intact;
  }

  /**
   * Whether the gateway's rule enters the net in the static neighbor's row of the distance matrix, provided that the
   * neighbor has a route to it.
   */
  assumesRoute(gateway: Gateway, neighbor: Gateway, net: Net): boolean {
    switch (gateway.nonRouting) {
      case 'actual':
        return true;
      case 'tailored':
      case 'two-stage':
        return this.distance(neighbor, net) <= this.distance(gateway, net);
      case 'redundant':
        return net.members.has(neighbor.name) || !this.isRouted(gateway, net);
      case 'only-route':
        return !this.isRouted(gateway, net);
    }
  }

  /** Whether the gateway has a path to the net that passes only routing gateways. */
  private isRouted(gateway: Gateway, net: Net): boolean {
    const distances = this.distancesWithoutStatic.get(net) ?? this.paths.distancesTo(net);
    this.distancesWithoutStatic.set(net, distances);
    return distances.has(gateway);
  }

  private distance(gateway: Gateway, net: Net): number {
    const distances =
      this.distancesWithStatic.get(net) ??
      this.paths.distancesTo(net, { allowsHop: () => true, bounded: false });
    this.distancesWithStatic.set(net, distances);
    return distances.get(gateway) ?? Infinity;
  }
}

export class StaticHops {
  private readonly intact: IntactCatenet;

  constructor(
    topology: Topology,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.intact = IntactCatenet.of(topology);
  }

  /** Returns a test of whether a path to the net may go from one gateway to the next. */
  toward(net: Net): HopTest {
    return (from, through) => {
      // A static gateway always follows its table, even if another hop would work.
      if (!isRouting(from)) return this.routeOf(from, net)?.via.includes(through.name) === true;
      if (isRouting(through)) return true;
      if (!this.intact.assumesRoute(from, through, net)) return false;
      return from.nonRouting !== 'two-stage' || !this.isAdvertisedTo(from, net);
    };
  }

  /**
   * Whether any routing neighbor lists the net in its updates to the gateway. A neighbor that learned its route from this
   * gateway does not list it.
   */
  private isAdvertisedTo(gateway: Gateway, net: Net): boolean {
    const own = this.routeOf(gateway, net);
    const neighbors = this.paths.nextHopsToward(gateway, net).map((adjacency) => adjacency.gateway);
    const routing = neighbors.filter(isRouting);
    const usesStatic = neighbors.some((neighbor) => !isRouting(neighbor) && own?.via.includes(neighbor.name));
    if (own === undefined || !usesStatic) return routing.length > 0;
    return routing.some((neighbor) => {
      const theirs = this.routeOf(neighbor, net);
      if (theirs === undefined) return false;
      if (crossesSystems(gateway, neighbor)) return !theirs.via.includes(gateway.name);
      if (supports(neighbor, 'updatesListNextHops'))
        return theirs.distance === 0 || theirs.via.some((hop) => hop !== gateway.name);
      return theirs.distance <= own.distance;
    });
  }

  private routeOf({ name }: Gateway, net: Net): Route | undefined {
    return this.samples.get(name)?.routes.get(net.name);
  }
}
