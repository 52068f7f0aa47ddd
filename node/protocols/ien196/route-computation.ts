// IEN 196 §II: updates also list the sender's next hops. A gateway follows them, and rejects a route that leads back to
// itself or to a gateway that has lost the net.
import { netOf, type Address, type Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { Groups } from '../distance-vector/distance-groups';
import type { NetIndex } from '../distance-vector/known-nets';
import { RouteComputation, type RouteRules } from '../distance-vector/route-computation';

/** What a neighbor's updates say besides distances. */
interface NeighborPaths {
  /** The neighbor's next hops to each net. */
  readonly nextHops: ReadonlyMap<Net, readonly Address[]>;
  /** The neighbor's own address on each net that it has reported as attached since it came up. */
  readonly addresses: ReadonlyMap<Net, Address>;
}

export class PathCheckingComputation extends RouteComputation {
  private readonly paths = new Map<Address, NeighborPaths>();
  private update: readonly DistanceGroup[] = [];
  /**
   * The non-routing neighbors whose assumed rows leave out some nets that they do reach. A net that is missing from
   * such a row has not been lost.
   */
  private readonly partlyKnown: ReadonlySet<Address>;

  constructor(
    rules: RouteRules,
    private readonly ownAddresses: readonly Address[],
  ) {
    super(rules);
    const hasPartialRows = ['only-route', 'redundant', 'backup'].includes(rules.nonRoutingRule);
    this.partlyKnown = hasPartialRows ? rules.nonRoutingNeighbors : new Set();
  }

  override setRow(neighbor: Address, update: Groups, nowMs: number): boolean {
    super.setRow(neighbor, update, nowMs);
    const nextHops = new Map<Net, readonly Address[]>();
    const addresses = new Map(this.paths.get(neighbor)?.addresses);
    for (const { distance, nets, next = [] } of update) {
      for (const net of nets.filter((each) => this.nets.indexOf(each) !== undefined)) {
        if (distance > 0) nextHops.set(net, next);
        else if (next[0] !== undefined) addresses.set(net, next[0]);
      }
    }
    this.paths.set(neighbor, { nextHops, addresses });
    // A next hop may have changed even if no distance has.
    return true;
  }

  override deleteRow(neighbor: Address, nowMs: number): void {
    super.deleteRow(neighbor, nowMs);
    this.paths.delete(neighbor);
  }

  /** Rule A: the update is not tailored. Every neighbor gets the same. */
  override updateFor(): readonly DistanceGroup[] {
    return this.update;
  }

  /** Rule B: an event recomputes nothing. `recomputeAll` is called when the hold timer allows it. */
  protected override recompute(): void {}

  /** Rule C: the route to each net is the shortest of those that pass the path check. */
  recomputeAll(): void {
    const neighborAt = this.neighborsByAddress();
    for (const index of this.nets.indexes()) {
      const rows = this.matrix.rows.filter(({ neighbor }) => this.hasUsablePath(neighbor, index, neighborAt));
      this.setRoute(index, this.shortestRoute(index, rows));
    }
    this.update = this.buildUpdate();
  }

  /** One group for each combination of distance and next hops, in the order of their lowest nets. */
  private buildUpdate(): DistanceGroup[] {
    const groups = new Map<string, { distance: number; next: readonly Address[]; nets: Net[] }>();
    for (const { net, distance, via } of this.knownNets().sort((a, b) => a.net - b.net)) {
      if (distance === undefined) continue;
      // As in Figure 8, the "next" gateway to an attached net is the sender itself.
      const next = distance === 0 ? this.ownAddresses.filter((address) => netOf(address) === net) : via;
      const key = `${distance} ${next.join()}`;
      const group = groups.get(key) ?? { distance, next, nets: [] };
      groups.set(key, group);
      group.nets.push(net);
    }
    return [...groups.values()];
  }

  /**
   * Maps every known address of a neighbor to the address by which we know that neighbor. An update names a next hop
   * by its address on one of the sender's nets, which need not be one of ours.
   */
  private neighborsByAddress(): Map<Address, Address> {
    const neighborAt = new Map<Address, Address>();
    for (const [neighbor, { addresses }] of this.paths)
      for (const address of addresses.values()) neighborAt.set(address, neighbor);
    for (const neighbor of this.paths.keys()) neighborAt.set(neighbor, neighbor);
    return neighborAt;
  }

  /**
   * Whether some path from the neighbor `start` to the net avoids both this gateway and every gateway that has lost
   * the net. We can follow a path only while it runs through our own neighbors. Beyond them it is assumed to be good.
   */
  private hasUsablePath(start: Address, index: NetIndex, neighborAt: ReadonlyMap<Address, Address>): boolean {
    const reached = new Set([start]);
    for (const neighbor of reached) {
      if (this.matrix.distance(index, neighbor) >= this.rules.infinity) continue;
      const hops = this.paths.get(neighbor)?.nextHops.get(this.nets.netAt(index)) ?? [];
      // Either the neighbor is attached to the net, or it is a non-routing or exterior gateway and lists no next hops.
      if (hops.length === 0) return true;
      for (const hop of hops.filter((each) => !this.ownAddresses.includes(each))) {
        const nextNeighbor = neighborAt.get(hop);
        if (nextNeighbor === undefined || this.partlyKnown.has(nextNeighbor)) return true;
        reached.add(nextNeighbor);
      }
    }
    return false;
  }
}
