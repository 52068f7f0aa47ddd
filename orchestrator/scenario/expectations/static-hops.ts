// Which hops to and from non-routing gateways a shortest path may take, by the rules in docs/reference/protocols.md.
import type { Route, Samples } from '../../../node/management/sample';
import { crossesSystems, isRouting } from '../../topology/expected-neighbors';
import { ShortestPaths, UNDAMAGED, type HopTest } from '../../topology/paths';
import type { Gateway, Net, Topology } from '../../topology/topology';

/** Whether the gateway may take a non-routing shortcut that the topology and the damage alone do not tell. */
export const dependsOnTables = (gateway: Gateway): boolean =>
  isRouting(gateway) && ['actual', 'tailored', 'two-stage'].includes(gateway.nonRouting);

/** What is known in advance, from the undamaged catenet. */
export class Undamaged {
  private static readonly known = new WeakMap<Topology, Undamaged>();
  private readonly routed = new Map<Net, ReadonlyMap<Gateway, number>>();
  private readonly shortest = new Map<Net, ReadonlyMap<Gateway, number>>();

  private constructor(readonly paths: ShortestPaths) {}

  static of(topology: Topology): Undamaged {
    const undamaged = Undamaged.known.get(topology) ?? new Undamaged(new ShortestPaths(topology, UNDAMAGED));
    Undamaged.known.set(topology, undamaged);
    return undamaged;
  }

  /** Whether routing gateways alone lead from that gateway to that net. */
  isRouted(gateway: Gateway, net: Net): boolean {
    const distances = this.routed.get(net) ?? this.paths.distancesTo(net);
    this.routed.set(net, distances);
    return distances.has(gateway);
  }

  /** Whether the gateway's rule puts the net in its row for a non-routing neighbor, if that one leads there. */
  assumes(gateway: Gateway, neighbor: Gateway, net: Net): boolean {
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

  private distance(gateway: Gateway, net: Net): number {
    const distances =
      this.shortest.get(net) ?? this.paths.distancesTo(net, { takes: () => true, bounded: false });
    this.shortest.set(net, distances);
    return distances.get(gateway) ?? Infinity;
  }
}

export class StaticHops {
  private readonly undamaged: Undamaged;

  constructor(
    topology: Topology,
    private readonly paths: ShortestPaths,
    private readonly samples: Samples,
  ) {
    this.undamaged = Undamaged.of(topology);
  }

  toward(net: Net): HopTest {
    return (from, through) => {
      // A non-routing gateway keeps to its table, whatever other way would work.
      if (!isRouting(from)) return this.routeOf(from, net)?.via.includes(through.name) === true;
      if (isRouting(through)) return true;
      if (!this.undamaged.assumes(from, through, net)) return false;
      return from.nonRouting !== 'two-stage' || !this.hearsOffer(from, net);
    };
  }

  /** Whether a routing neighbor's update names the net. One that has taken the gateway's own route does not. */
  private hearsOffer(gateway: Gateway, net: Net): boolean {
    const own = this.routeOf(gateway, net);
    const ways = this.paths.waysOf(gateway, net);
    const routing = ways.map((way) => way.gateway).filter(isRouting);
    const usesStatic = ways.some((way) => !isRouting(way.gateway) && own?.via.includes(way.gateway.name));
    if (own === undefined || !usesStatic) return routing.length > 0;
    return routing.some((neighbor) => {
      const theirs = this.routeOf(neighbor, net);
      if (theirs === undefined) return false;
      if (crossesSystems(gateway, neighbor)) return !theirs.via.includes(gateway.name);
      if (neighbor.protocol === 'ien196')
        return theirs.distance === 0 || theirs.via.some((hop) => hop !== gateway.name);
      return theirs.distance <= own.distance;
    });
  }

  private routeOf({ name }: Gateway, net: Net): Route | undefined {
    return this.samples.get(name)?.routes.get(net.name);
  }
}
