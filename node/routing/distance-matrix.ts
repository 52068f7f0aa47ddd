import type { Address, Net } from '../wire/address';
import type { DistanceGroup } from '../wire/ggp';
import type { RouteReport } from '../wire/report';
import { MAX_NETS, type KnownNet } from './routing';

interface Entry {
  readonly net: Net;
  /** The net's place in each row. */
  readonly column: number;
  attached: boolean;
  /** MinD(I). */
  distance: number;
  via: Address | undefined;
}

/** RFC 823 §4.4.4: the distance matrix, the minimum distance vector and the routing table. */
export class DistanceMatrix {
  private readonly entries = new Map<Net, Entry>();
  /** dm(I,J), for the neighbors that are up and have reported. A column that is absent is infinity. */
  private readonly rows = new Map<Address, readonly number[]>();

  constructor(
    private readonly infinity: number,
    attachable: readonly Net[],
    private readonly nonRouting: ReadonlySet<Address> = new Set(),
  ) {
    for (const net of attachable) this.entryFor(net);
  }

  setAttached(net: Net, attached: boolean): void {
    const entry = this.entries.get(net);
    if (entry === undefined) throw new Error('not a net of this gateway');
    entry.attached = attached;
    this.recompute(entry);
  }

  /** True if the row differs from the neighbor's last. */
  setRow(neighbor: Address, groups: readonly DistanceGroup[]): boolean {
    const row = new Array<number>(this.entries.size).fill(this.infinity);
    for (const { distance, nets } of groups) {
      for (const net of nets) {
        const column = this.entryFor(net)?.column;
        if (column !== undefined) row[column] = Math.min(distance, row[column] ?? this.infinity);
      }
    }
    const old = this.rows.get(neighbor);
    this.rows.set(neighbor, row);
    let changed = false;
    for (const entry of this.entries.values()) {
      if (this.cell(row, entry) === this.cell(old, entry)) continue;
      this.recompute(entry);
      changed = true;
    }
    return changed;
  }

  dropRow(neighbor: Address): void {
    this.rows.delete(neighbor);
    for (const entry of this.entries.values()) if (entry.via === neighbor) this.recompute(entry);
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    const entry = this.entries.get(net);
    return entry?.attached ? 'attached' : entry?.via;
  }

  routes(): RouteReport[] {
    return [...this.entries.values()]
      .filter(({ distance }) => distance < this.infinity)
      .map(({ net, distance, via }) => ({ net, distance, via: via === undefined ? [] : [via] }));
  }

  nets(): KnownNet[] {
    return [...this.entries.values()].map(({ net, distance, via }) => ({
      net,
      distance: distance < this.infinity ? distance : undefined,
      via,
    }));
  }

  rowOf(neighbor: Address): number[] {
    return [...this.entries.values()].map((entry) => this.cell(this.rows.get(neighbor), entry));
  }

  /** The update for one neighbor: the nets to which we are as close as it is, or closer. */
  tailoredFor(neighbor: Address): DistanceGroup[] {
    const row = this.rows.get(neighbor);
    const byDistance: Net[][] = [];
    for (const entry of this.entries.values()) {
      if (entry.distance < this.infinity && entry.distance <= this.cell(row, entry)) {
        (byDistance[entry.distance] ??= []).push(entry.net);
      }
    }
    return byDistance.flatMap((nets, distance) => ({ distance, nets: nets.sort((a, b) => a - b) }));
  }

  private cell(row: readonly number[] | undefined, { column }: Entry): number {
    return row?.[column] ?? this.infinity;
  }

  /** RFC 823 §4.4.6: a net first heard of starts at infinity. */
  private entryFor(net: Net): Entry | undefined {
    let entry = this.entries.get(net);
    // Net 0 stands for every address beyond class C, and must never have a route.
    if (entry === undefined && net !== 0 && this.entries.size < MAX_NETS) {
      entry = { net, column: this.entries.size, attached: false, distance: this.infinity, via: undefined };
      this.entries.set(net, entry);
    }
    return entry;
  }

  /**
   * §4.4.5: a routing gateway wins a tie against one that is not. The RFC leaves other ties open: the current
   * hop stays, or else the lowest address wins.
   */
  private winsTie(neighbor: Address, best: Address | undefined, current: Address | undefined): boolean {
    if (best === undefined) return false;
    if (this.nonRouting.has(neighbor) !== this.nonRouting.has(best)) return this.nonRouting.has(best);
    return best !== current && (neighbor === current || neighbor < best);
  }

  private recompute(entry: Entry): void {
    const current = entry.via;
    entry.distance = entry.attached ? 0 : this.infinity;
    entry.via = undefined;
    for (const [neighbor, row] of this.rows) {
      const distance = 1 + this.cell(row, entry);
      if (
        distance < entry.distance ||
        (distance === entry.distance && this.winsTie(neighbor, entry.via, current))
      ) {
        entry.distance = distance;
        entry.via = neighbor;
      }
    }
  }
}
