// RFC 823 §4.4.4, "Computing Routes": from the distance matrix to the minimum distance vector and the routing table,
// and from those to the tailored updates.
//
// The RFC recomputes everything after each event. The route to one net does not depend on any other net, so
// recomputing only the nets that the event affects gives the same result.
import type { NonRoutingRule } from '../../base/config';
import type { Address, Net } from '../../wire/address';
import type { KnownNet } from '../common/routing';
import type { Groups } from './distance-groups';
import { DistanceMatrix, type Row } from './distance-matrix';
import { KnownNets, type NetIndex } from './known-nets';
import { NO_NEXT_HOPS, RoutingTable, type Route } from './routing-table';
import { TailoredUpdate } from './tailored-update';

/** d(J), for a neighbor that is up. */
const ONE_HOP = 1;
/** §4.4.1: the distance to a net is zero while the gateway's interface to it works. */
const ATTACHED: Route = { distance: 0, via: NO_NEXT_HOPS };

export interface RouteRules {
  /** The distance that means "unreachable". */
  readonly infinity: number;
  /** The nets to which the gateway has an interface. */
  readonly ownNets: readonly Net[];
  readonly nonRoutingNeighbors: ReadonlySet<Address>;
  readonly nonRoutingRule: NonRoutingRule;
  /** A route has all the neighbors at the minimum distance (IEN 109 §8), and not only one (RFC 823 §4.4.4). */
  readonly multipath: boolean;
}

export class RouteComputation {
  protected readonly nets = new KnownNets();
  protected readonly matrix: DistanceMatrix;
  readonly table: RoutingTable;
  /** By neighbor. An update is maintained from the first time that it is asked for. */
  private readonly tailoredUpdates = new Map<Address, TailoredUpdate>();
  /** The nets whose interface is up. */
  protected readonly attached = new Set<NetIndex>();

  constructor(protected readonly rules: RouteRules) {
    this.matrix = new DistanceMatrix(this.nets, rules.infinity);
    this.table = new RoutingTable(this.nets, rules.infinity);
    for (const net of rules.ownNets) this.nets.add(net);
  }

  /** The interface to one of the gateway's own nets has gone up or down. */
  setAttached(net: Net, isUp: boolean, nowMs: number): void {
    const index = this.nets.indexOf(net);
    if (index === undefined) throw new Error('not a net of this gateway');
    if (isUp) this.attached.add(index);
    else this.attached.delete(index);
    this.recompute(index, nowMs);
  }

  /** Appendix C, steps c to g, for a neighbor's routing update. Returns whether it differs from the previous one. */
  setRow(neighbor: Address, update: Groups, nowMs: number): boolean {
    const changed = this.matrix.setRow(neighbor, update);
    for (const index of changed) this.recompute(index, nowMs);
    return changed.length > 0;
  }

  /** The neighbor has gone down, and what it reported is forgotten. */
  deleteRow(neighbor: Address, nowMs: number): void {
    this.matrix.deleteRow(neighbor);
    this.tailoredUpdates.delete(neighbor);
    for (const index of this.nets.indexes())
      if (this.table.nextHopsTo(index).includes(neighbor)) this.recompute(index, nowMs);
  }

  /** The contents of the routing update for a neighbor. */
  updateFor(neighbor: Address): Groups {
    let update = this.tailoredUpdates.get(neighbor);
    if (update === undefined) {
      update = new TailoredUpdate(this.nets, this.table, this.rules.infinity);
      this.tailoredUpdates.set(neighbor, update);
    }
    return update.current(this.rowForTailoring(neighbor));
  }

  /** Every known net with its route, whether it is reachable or not. */
  knownNets(): KnownNet[] {
    return this.nets.indexes().map((index) => {
      const distance = this.table.minimumDistance(index);
      return {
        net: this.nets.netAt(index),
        distance: distance < this.rules.infinity ? distance : undefined,
        via: this.table.nextHopsTo(index),
      };
    });
  }

  /** The neighbor's row of the distance matrix, in the order of `knownNets`. */
  rowOf(neighbor: Address): number[] {
    return this.nets.indexes().map((index) => this.matrix.distance(index, neighbor));
  }

  /** Called for each net that an event affects. */
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- IEN 30's hold-down overrides this and needs the time
  protected recompute(index: NetIndex, _nowMs: number): void {
    this.setRoute(index, this.shortestRoute(index, this.matrix.rows));
  }

  /** Stores a route, and marks the net for revision in every neighbor's update. */
  protected setRoute(index: NetIndex, route: Route): void {
    this.table.set(index, route);
    for (const update of this.tailoredUpdates.values()) update.invalidate(index);
  }

  /** The distances with which ours are compared in the update for this neighbor. */
  protected rowForTailoring(neighbor: Address): Row | undefined {
    return this.matrix.rowOf(neighbor);
  }

  /** The best route to a net through the neighbors that have these rows. */
  protected shortestRoute(index: NetIndex, rows: readonly Row[]): Route {
    if (this.attached.has(index)) return ATTACHED;
    const candidates = this.applyNonRoutingRule(index, rows);
    const distance = this.minimumDistance(index, candidates);
    if (distance === this.rules.infinity) return { distance, via: NO_NEXT_HOPS };
    const current = this.table.nextHopsTo(index)[0];
    let via = NO_NEXT_HOPS;
    for (const row of candidates) {
      if (ONE_HOP + row.distanceTo(index) !== distance) continue;
      if (via === NO_NEXT_HOPS) via = row.asNextHops;
      else if (this.rules.multipath) via = [...via, row.neighbor];
      // The RFC does not say how to break a tie. We keep the current next hop, or else take the lowest address.
      else if (row.neighbor === current) via = row.asNextHops;
    }
    return { distance, via };
  }

  /** MinD(I) = minimum over all neighbors of d(J) + dm(I,J). */
  private minimumDistance(index: NetIndex, rows: readonly Row[]): number {
    let minimum = this.rules.infinity;
    for (const row of rows) minimum = Math.min(minimum, ONE_HOP + row.distanceTo(index));
    return minimum;
  }

  /** Leaves out the rows of the non-routing neighbors if the rule prefers a routing gateway for this net. */
  private applyNonRoutingRule(index: NetIndex, rows: readonly Row[]): readonly Row[] {
    const { nonRoutingNeighbors, nonRoutingRule, infinity } = this.rules;
    if (nonRoutingNeighbors.size === 0) return rows;
    const routingRows = rows.filter((row) => !nonRoutingNeighbors.has(row.neighbor));
    const routedDistance = this.minimumDistance(index, routingRows);
    // IEN 109 §9 and IEN 196 §I.D: a non-routing gateway is used only for a net that no routing gateway offers.
    if ((nonRoutingRule === 'two-stage' || nonRoutingRule === 'backup') && routedDistance < infinity)
      return routingRows;
    // RFC 823 §4.4.5: a routing gateway wins a tie against a non-routing gateway. The section can also be read as the
    // rule above, which is `backup`.
    if (nonRoutingRule === 'redundant' && routedDistance === this.minimumDistance(index, rows))
      return routingRows;
    return rows;
  }
}
