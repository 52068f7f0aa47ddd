// Decides which hops to and from static (non-routing) gateways a shortest path may take. docs/reference/protocols.md
// describes the rules, which a gateway chooses with `nonRouting`.
import type { Route, Samples } from '../../../node/management/sample';
import type { Gateway, Net, Topology } from '../../topology/common/topology';
import { crossesSystems, isRouting } from '../../topology/expected-neighbors';
import { ShortestPaths, UNDAMAGED, type Failures, type HopTest } from '../../topology/paths';
import { sendsUntailoredUpdates, supports } from '../../topology/protocols';
import { RouteTracer } from './route-tracer';

export const hasStaticGateway = ({ gateways }: Topology): boolean => ![...gateways.values()].every(isRouting);

/**
 * Whether the gateway's rule allows shortcuts through static gateways that cannot be derived from the topology and the
 * failures alone, so that the routing tables have to be read.
 */
export const dependsOnTables = (gateway: Gateway): boolean =>
  isRouting(gateway) &&
  (gateway.behind !== undefined ||
    ['actual', 'tailored', 'two-stage', 'backup'].includes(gateway.nonRouting));

/** Whether the gateway's `behind` lists the net for that neighbor. Undefined if it has no list for the neighbor. */
export const writtenClaim = (gateway: Gateway, neighbor: Gateway, net: Net): boolean | undefined =>
  gateway.behind?.find(([name]) => name === neighbor.name)?.[1].includes(net.name);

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
   * Whether the gateway's `behind` or rule enters the net in the static neighbor's row of the distance matrix, provided that the
   * neighbor has a route to it.
   */
  assumesRoute(gateway: Gateway, neighbor: Gateway, net: Net): boolean {
    const claim = writtenClaim(gateway, neighbor, net);
    if (claim !== undefined) return claim;
    switch (gateway.nonRouting) {
      case 'actual':
        return true;
      case 'tailored':
      case 'two-stage':
        return this.distance(neighbor, net) <= this.distance(gateway, net);
      case 'redundant':
      case 'backup':
        return net.members.has(neighbor.name) || !this.isRouted(gateway, net);
      case 'only-route':
        return !this.isRouted(gateway, net);
    }
  }

  /** The routing gateways from which `start` can learn of the net, including itself. */
  regionOf(start: Gateway, net: Net): Set<Gateway> {
    const region = new Set([start]);
    for (const member of region) {
      for (const { gateway } of this.paths.nextHopsToward(member, net))
        if (isRouting(gateway)) region.add(gateway);
    }
    return region;
  }

  hasPath(gateway: Gateway, net: Net): boolean {
    return this.distance(gateway, net) < Infinity;
  }

  /** Whether the gateway has a path to the net that passes only routing gateways. */
  isRouted(gateway: Gateway, net: Net): boolean {
    const distances = this.distancesWithoutStatic.get(net) ?? this.paths.distancesTo(net);
    this.distancesWithoutStatic.set(net, distances);
    return distances.has(gateway);
  }

  /** The length of the gateway's shortest path to the net, through gateways of any kind. */
  distance(gateway: Gateway, net: Net): number {
    const distances =
      this.distancesWithStatic.get(net) ??
      this.paths.distancesTo(net, { allowsHop: () => true, bounded: false });
    this.distancesWithStatic.set(net, distances);
    return distances.get(gateway) ?? Infinity;
  }
}

export class StaticHops {
  private readonly intact: IntactCatenet;
  private readonly withBehind: readonly Gateway[];
  private tracer: RouteTracer | undefined;

  constructor(
    private readonly topology: Topology,
    private readonly failures: Failures,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.intact = IntactCatenet.of(topology);
    this.withBehind = [...topology.gateways.values()].filter(({ behind }) => behind !== undefined);
  }

  /** The gateways that are one hop from the net, because their `behind` says so of a neighbor that does lead there. */
  oneHopFrom(net: Net): Gateway[] {
    return this.withBehind.filter((from) =>
      this.paths.nextHopsOf(from).some(({ gateway }) => this.isWrittenShortcut(from, gateway, net)),
    );
  }

  /** Whether `behind` lists the net for this neighbor, the rule allows the hop, and datagrams arrive by it. */
  isWrittenShortcut(from: Gateway, through: Gateway, net: Net): boolean {
    if (writtenClaim(from, through, net) !== true || !this.toward(net)(from, through)) return false;
    this.tracer ??= new RouteTracer(this.topology, this.failures, this.samples);
    return this.tracer.trace(through, net).arrives;
  }

  /** Returns a test of whether a path to the net may go from one gateway to the next. */
  toward(net: Net): HopTest {
    return (from, through) => {
      // A static gateway always follows its table, even if another hop would work.
      if (!isRouting(from)) return this.routeOf(from, net)?.via.includes(through.name) === true;
      if (isRouting(through)) return true;
      if (!this.intact.assumesRoute(from, through, net)) return false;
      return !['two-stage', 'backup'].includes(from.nonRouting) || !this.isAdvertisedTo(from, net);
    };
  }

  /**
   * Whether any routing neighbor lists the net in its updates to the gateway. A neighbor that learned its route from this
   * gateway does not list it, unless its updates are not tailored.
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
      if (sendsUntailoredUpdates(neighbor)) return theirs.distance + 1 < gateway.infinity;
      if (supports(neighbor, 'updatesListNextHops'))
        return theirs.distance === 0 || theirs.via.some((hop) => hop !== gateway.name);
      return theirs.distance <= own.distance;
    });
  }

  private routeOf({ name }: Gateway, net: Net): Route | undefined {
    return this.samples.get(name)?.routes.get(net.name);
  }
}
