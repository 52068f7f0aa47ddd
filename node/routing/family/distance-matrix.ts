import type { NonRoutingRule } from '../../config';
import type { Address, Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { RouteReport } from '../../wire/report';
import { MAX_NETS, type KnownNet } from '../routing';

const NOWHERE: readonly Address[] = [];

export interface Route {
  /** MinD(I). */
  distance: number;
  via: readonly Address[];
}

export interface Entry extends Route {
  readonly net: Net;
  /** The net's place in each row. */
  readonly column: number;
  attached: boolean;
  /** How many datagrams have been routed by it, which says whose turn it is. */
  turns: number;
}

export interface MatrixRules {
  readonly infinity: number;
  readonly attachable: readonly Net[];
  readonly nonRouting: ReadonlySet<Address>;
  readonly rule: NonRoutingRule;
  /** All the neighbors on shortest routes are used in turn (IEN 109 §8), and not just one (RFC 823 §4.4.4). */
  readonly equalRoutes: boolean;
}

/** The distance matrix, the minimum distance vector and the routing table, which every generation keeps. */
export class DistanceMatrix {
  protected readonly entries = new Map<Net, Entry>();
  protected readonly infinity: number;
  /** dm(I,J), for the neighbors that are up and have reported. A column that is absent is infinity. */
  private readonly rows = new Map<Address, readonly number[]>();

  constructor(private readonly rules: MatrixRules) {
    this.infinity = rules.infinity;
    for (const net of rules.attachable) this.entryFor(net);
  }

  setAttached(net: Net, attached: boolean, nowMs: number): void {
    const entry = this.entries.get(net);
    if (entry === undefined) throw new Error('not a net of this gateway');
    entry.attached = attached;
    this.recompute(entry, nowMs);
  }

  /** True if the row differs from the neighbor's last. */
  setRow(neighbor: Address, groups: readonly DistanceGroup[], nowMs: number): boolean {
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
      this.recompute(entry, nowMs);
      changed = true;
    }
    return changed;
  }

  dropRow(neighbor: Address, nowMs: number): void {
    this.rows.delete(neighbor);
    for (const entry of this.entries.values()) if (entry.via.includes(neighbor)) this.recompute(entry, nowMs);
  }

  /** With `prefers`, the turn goes round those that it picks, if it picks any. */
  nextHop(net: Net, prefers?: (neighbor: Address) => boolean): Address | 'attached' | undefined {
    const entry = this.entries.get(net);
    if (entry === undefined) return undefined;
    if (entry.distance === 0) return 'attached';
    const via = prefers && entry.via.some(prefers) ? entry.via.filter(prefers) : entry.via;
    return via.length > 1 ? via[entry.turns++ % via.length] : via[0];
  }

  takesTurns(net: Net): boolean {
    return (this.entries.get(net)?.via.length ?? 0) > 1;
  }

  routes(): RouteReport[] {
    return [...this.entries.values()]
      .filter(({ distance }) => distance < this.infinity)
      .map(({ net, distance, via }) => ({ net, distance, via }));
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
  updateFor(neighbor: Address | undefined): DistanceGroup[] {
    const row = neighbor === undefined ? undefined : this.rows.get(neighbor);
    const byDistance: Net[][] = [];
    for (const entry of this.entries.values()) {
      if (entry.distance < this.infinity && entry.distance <= this.cell(row, entry)) {
        (byDistance[entry.distance] ??= []).push(entry.net);
      }
    }
    return byDistance.flatMap((nets, distance) => ({ distance, nets: nets.sort((a, b) => a - b) }));
  }

  /** Undefined for a neighbor that has no row. */
  protected reportedBy(neighbor: Address, entry: Entry): number | undefined {
    const row = this.rows.get(neighbor);
    return row && this.cell(row, entry);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a generation that holds routes back needs the time
  protected recompute(entry: Entry, _nowMs: number): void {
    Object.assign(entry, this.shortest(entry));
  }

  /** The best route, through those neighbors that `admits` allows. */
  protected shortest(entry: Entry, admits?: (neighbor: Address) => boolean): Route {
    if (entry.attached) return { distance: 0, via: NOWHERE };
    const { nonRouting, rule, equalRoutes } = this.rules;
    const routes = (neighbor: Address): boolean => !nonRouting.has(neighbor);
    // IEN 109 §9: the first stage knows nothing of non-routing gateways.
    const staged =
      rule === 'two-stage' && this.least(entry, (each) => routes(each) && (admits?.(each) ?? true));
    const route = staged && staged.via.length > 0 ? staged : this.least(entry, admits);
    if (route.via.length < 2) return route;
    // RFC 823 §4.4.5: a routing gateway wins a tie against one that is not.
    const tied = rule === 'redundant' && route.via.some(routes) ? route.via.filter(routes) : route.via;
    const via = tied.toSorted((a, b) => a - b);
    if (equalRoutes) return { ...route, via };
    // The RFC leaves other ties open: the current hop stays, or else the lowest address wins.
    return { ...route, via: entry.via.some((hop) => via.includes(hop)) ? entry.via : via.slice(0, 1) };
  }

  private least(entry: Entry, admits: ((neighbor: Address) => boolean) | undefined): Route {
    const route = { distance: this.infinity, via: NOWHERE };
    for (const [neighbor, row] of this.rows) {
      const distance = 1 + this.cell(row, entry);
      if (distance >= this.infinity || distance > route.distance || admits?.(neighbor) === false) continue;
      route.via = distance < route.distance ? [neighbor] : [...route.via, neighbor];
      route.distance = distance;
    }
    return route;
  }

  private cell(row: readonly number[] | undefined, { column }: Entry): number {
    return row?.[column] ?? this.infinity;
  }

  /** RFC 823 §4.4.6: a net first heard of starts at infinity. */
  private entryFor(net: Net): Entry | undefined {
    let entry = this.entries.get(net);
    // Net 0 stands for every address beyond class C, and must never have a route.
    if (entry === undefined && net !== 0 && this.entries.size < MAX_NETS) {
      const column = this.entries.size;
      entry = { net, column, attached: false, distance: this.infinity, via: NOWHERE, turns: 0 };
      this.entries.set(net, entry);
    }
    return entry;
  }
}
