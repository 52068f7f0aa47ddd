import { netOf, type Address, type Net } from '../../wire/address';
import type { DistanceGroup, Groups } from '../../wire/claims';
import { DistanceMatrix, type Column, type MatrixRules } from '../distance-vector/distance-matrix';

interface Reported {
  /** Its next hops to each net. */
  readonly next: ReadonlyMap<Net, readonly Address[]>;
  /** Its own address on each net that it has ever given as attached, since it came up. */
  readonly addresses: ReadonlyMap<Net, Address>;
}

/** IEN 196 §II: a distance matrix with each neighbor's next hops, by which paths are checked. */
export class PathMatrix extends DistanceMatrix {
  private readonly reported = new Map<Address, Reported>();
  private update: DistanceGroup[] = [];
  /** Non-routing neighbors whose assumed rows leave out nets that they do lead to, and so tell of no loss. */
  private readonly partlyKnown: ReadonlySet<Address>;

  constructor(
    rules: MatrixRules,
    private readonly own: readonly Address[],
  ) {
    super(rules);
    this.partlyKnown = ['only-route', 'redundant'].includes(rules.rule) ? rules.nonRouting : new Set();
  }

  override setRow(neighbor: Address, groups: Groups, nowMs: number): boolean {
    super.setRow(neighbor, groups, nowMs);
    const next = new Map<Net, readonly Address[]>();
    const addresses = new Map(this.reported.get(neighbor)?.addresses);
    for (const { distance, nets, next: hops = [] } of groups) {
      for (const net of nets.filter((each) => this.entries.has(each))) {
        if (distance > 0) next.set(net, hops);
        else if (hops[0] !== undefined) addresses.set(net, hops[0]);
      }
    }
    this.reported.set(neighbor, { next, addresses });
    // A next hop may have changed, though no distance has.
    return true;
  }

  override dropRow(neighbor: Address, nowMs: number): void {
    super.dropRow(neighbor, nowMs);
    this.reported.delete(neighbor);
  }

  /** Rule A: the same for every neighbor. */
  override updateFor(): DistanceGroup[] {
    return this.update;
  }

  /** Rule C, for every net. */
  recomputeAll(): void {
    // A next hop is named by its address on the reporter's net, which need not be the one that we know it by.
    const neighborAt = new Map<Address, Address>();
    for (const [neighbor, { addresses }] of this.reported)
      for (const address of addresses.values()) neighborAt.set(address, neighbor);
    for (const neighbor of this.reported.keys()) neighborAt.set(neighbor, neighbor);

    const { entries } = this;
    const groups = new Map<string, { distance: number; next: readonly Address[]; nets: Net[] }>();
    for (const column of entries.columns().sort((a, b) => entries.netAt(a) - entries.netAt(b))) {
      this.adopt(
        column,
        this.shortest(column, (neighbor) => this.leadsOn(neighbor, column, neighborAt)),
      );
      const [net, distance, via] = [entries.netAt(column), entries.distanceAt(column), entries.viaAt(column)];
      if (distance >= this.infinity) continue;
      // As in Figure 8, the "next" gateway to an attached net is the sender itself.
      const next = distance === 0 ? this.own.filter((address) => netOf(address) === net) : via;
      const key = `${distance} ${next.join()}`;
      const group = groups.get(key) ?? { distance, next, nets: [] };
      groups.set(key, group);
      group.nets.push(net);
    }
    this.update = [...groups.values()];
  }

  /** Rule B: nothing is recomputed until the hold timer allows. */
  protected override recompute(): void {}

  /** Whether some path from that neighbor passes neither this gateway nor one that has lost the net, as far as we can see. */
  private leadsOn(start: Address, column: Column, neighborAt: ReadonlyMap<Address, Address>): boolean {
    const reached = new Set([start]);
    for (const neighbor of reached) {
      if ((this.reportedBy(neighbor, column) ?? 0) >= this.infinity) continue;
      const hops = this.reported.get(neighbor)?.next.get(this.entries.netAt(column)) ?? [];
      // It is attached; or it is a non-routing or exterior gateway, whose row has no next hops.
      if (hops.length === 0) return true;
      for (const hop of hops.filter((each) => !this.own.includes(each))) {
        const known = neighborAt.get(hop);
        if (known === undefined || this.partlyKnown.has(known)) return true;
        reached.add(known);
      }
    }
    return false;
  }
}
