// RFC 823 §4.4.4 and Appendix B: the minimum distance vector, and the routing table that goes with it.
import type { Address, Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import type { RouteTable } from '../common/route-table';
import { sameList } from './distance-groups';
import { DistanceVector } from './distance-vector';
import type { KnownNets, NetIndex } from './known-nets';

export interface Route {
  readonly distance: number;
  /** The next hops. An attached net and an unreachable net have none. */
  readonly via: readonly Address[];
}

export const NO_NEXT_HOPS: readonly Address[] = [];

/** Stores the route to each known net. `RouteComputation` decides what the routes are. */
export class RoutingTable {
  /** MinD(I): "the minimum distance to each network from the gateway". */
  private readonly minimumDistanceVector: DistanceVector;
  /** "For each network, a list of the neighbor gateways on a minimum-distance route to the network." */
  private readonly nextHops: (readonly Address[])[] = [];
  /** For each net with several next hops, the number of datagrams that have been routed to it. */
  private readonly roundRobin = new Map<NetIndex, number>();
  private lastSnapshot: RouteTable | undefined;

  constructor(
    private readonly nets: KnownNets,
    private readonly infinity: number,
  ) {
    this.minimumDistanceVector = new DistanceVector(infinity);
  }

  /** MinD(I). */
  minimumDistance(index: NetIndex): number {
    return this.minimumDistanceVector.get(index);
  }

  nextHopsTo(index: NetIndex): readonly Address[] {
    return this.nextHops[index] ?? NO_NEXT_HOPS;
  }

  set(index: NetIndex, { distance, via }: Route): void {
    if (distance === this.minimumDistance(index) && sameList(via, this.nextHopsTo(index))) return;
    this.minimumDistanceVector.set(index, distance);
    this.nextHops[index] = via;
    this.lastSnapshot = undefined;
  }

  /**
   * Chooses the next hop for one datagram. Several next hops are used in rotation (IEN 109 §8). If `isPreferred`
   * accepts some of them, only those are used.
   */
  chooseNextHop(net: Net, isPreferred?: (neighbor: Address) => boolean): Address | 'attached' | undefined {
    const index = this.nets.indexOf(net);
    if (index === undefined) return undefined;
    if (this.minimumDistance(index) === 0) return 'attached';
    const all = this.nextHopsTo(index);
    const candidates = isPreferred && all.some(isPreferred) ? all.filter(isPreferred) : all;
    if (candidates.length <= 1) return candidates[0];
    const routed = this.roundRobin.get(index) ?? 0;
    this.roundRobin.set(index, routed + 1);
    return candidates[routed % candidates.length];
  }

  isMultipath(net: Net): boolean {
    const index = this.nets.indexOf(net);
    return index !== undefined && this.nextHopsTo(index).length > 1;
  }

  /** A copy that later changes do not affect. The same object is returned until a route changes. */
  snapshot(): RouteTable {
    return (this.lastSnapshot ??= this.copy());
  }

  private copy(): RouteTable {
    const { nets, infinity } = this;
    const distances = this.minimumDistanceVector.copy();
    const nextHops = this.nextHops.slice();
    const routeAt = (index: NetIndex | undefined): RouteReport | undefined =>
      index === undefined || distances.get(index) >= infinity
        ? undefined
        : { net: nets.netAt(index), distance: distances.get(index), via: nextHops[index] ?? NO_NEXT_HOPS };
    return {
      get: (net) => routeAt(nets.indexOf(net)),
      list: () =>
        nets
          .indexes()
          .map(routeAt)
          .filter((route) => route !== undefined),
    };
  }
}
