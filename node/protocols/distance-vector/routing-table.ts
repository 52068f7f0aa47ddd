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
    const hasSameHops = sameList(via, this.nextHopsTo(index));
    if (distance === this.minimumDistance(index) && hasSameHops) return;
    this.minimumDistanceVector.set(index, distance);
    if (!hasSameHops) this.nextHops[index] = via;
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
    return (this.lastSnapshot ??= new Snapshot(
      this.nets,
      this.infinity,
      this.minimumDistanceVector.copy(),
      this.nextHops.slice(),
    ));
  }
}

class Snapshot implements RouteTable {
  constructor(
    private readonly nets: KnownNets,
    private readonly infinity: number,
    private readonly distances: DistanceVector,
    private readonly nextHops: readonly (readonly Address[])[],
  ) {}

  get(net: Net): RouteReport | undefined {
    const index = this.nets.indexOf(net);
    return index === undefined ? undefined : this.routeAt(index);
  }

  list(): RouteReport[] {
    return this.nets
      .indexes()
      .map((index) => this.routeAt(index))
      .filter((route) => route !== undefined);
  }

  private routeAt(index: NetIndex): RouteReport | undefined {
    const distance = this.distances.get(index);
    if (distance >= this.infinity) return undefined;
    return { net: this.nets.netAt(index), distance, via: this.nextHops[index] ?? NO_NEXT_HOPS };
  }
}
