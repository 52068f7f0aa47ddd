import type { NonRoutingRule } from '../../config';
import { itemAt } from '../../engine';
import type { Address, Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { RouteReport } from '../../wire/report';
import { MAX_NETS, type KnownNet } from '../routing';
import type { RouteTable } from '../table';
import { KeptUpdate, UNTOLD } from './update';

const NOWHERE: readonly Address[] = [];
const UNTOUCHED = -1;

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
  /** While a row is being replaced, its old distance in that row; otherwise UNTOUCHED. */
  was: number;
}

export interface MatrixRules {
  readonly infinity: number;
  readonly attachable: readonly Net[];
  readonly nonRouting: ReadonlySet<Address>;
  readonly rule: NonRoutingRule;
  /** All the neighbors on shortest routes are used in turn (IEN 109 §8), and not just one (RFC 823 §4.4.4). */
  readonly equalRoutes: boolean;
}

/** dm(I,J), for a neighbor that is up and has reported. */
interface Row {
  readonly neighbor: Address;
  /** The next hops of each route that goes by it alone. */
  readonly alone: readonly Address[];
  readonly routes: boolean;
  /** By column. One that is absent is infinity. */
  readonly cells: number[];
  /** The update that it stands for. */
  groups: readonly DistanceGroup[];
  /** Whether that names some net twice. */
  repeats: boolean;
}

/** Whom updates are made for: a neighbor, or all alike. */
interface Audience {
  readonly neighbor: Address | undefined;
  readonly update: KeptUpdate;
  row: Row | undefined;
}

/** The distance matrix, the minimum distance vector and the routing table, which every generation keeps. */
export class DistanceMatrix {
  protected readonly entries = new Map<Net, Entry>();
  protected readonly infinity: number;
  /** The same entries, by a key that is a small integer: a net beyond class A is not, and is slow to look up. */
  private readonly byKey = new Map<number, Entry>();
  /** The routes by column, as values that can be handed out. */
  private readonly reports: (RouteReport | undefined)[] = [];
  private snapshot: RouteTable | undefined;
  private rows: Row[] = [];
  private audiences: Audience[] = [];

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

  /** True if the row differs from the neighbor's last. A group that is the very object of last time costs nothing. */
  setRow(neighbor: Address, groups: readonly DistanceGroup[], nowMs: number): boolean {
    const row = this.rowFor(neighbor) ?? this.addRow(neighbor);
    const touched: Entry[] = [];
    const fresh: DistanceGroup[] = [];
    const old = row.groups;
    let next = 0;
    for (const group of groups) {
      // A net that is named twice may be in a group that goes, and in one that stays.
      const kept = row.repeats ? -1 : placeOf(group, old, next);
      if (kept < 0) fresh.push(group);
      else for (; next <= kept; next++) if (next < kept) this.erase(row, itemAt(old, next), touched);
    }
    for (; next < old.length; next++) this.erase(row, itemAt(old, next), touched);
    row.groups = groups;
    row.repeats = false;
    for (const group of fresh) this.write(row, group, touched);

    const audience = this.audienceOf(neighbor);
    let changed = false;
    for (const entry of touched) {
      const { was, distance } = entry;
      entry.was = UNTOUCHED;
      if (this.cell(row, entry) === was) continue;
      this.recompute(entry, nowMs);
      if (audience && entry.distance === distance) this.tell(audience, entry);
      changed = true;
    }
    return changed;
  }

  dropRow(neighbor: Address, nowMs: number): void {
    this.rows = this.rows.filter((row) => row.neighbor !== neighbor);
    this.audiences = this.audiences.filter((audience) => audience.neighbor !== neighbor);
    for (const entry of this.entries.values()) if (entry.via.includes(neighbor)) this.recompute(entry, nowMs);
  }

  /** With `prefers`, the turn goes round those that it picks, if it picks any. */
  nextHop(net: Net, prefers?: (neighbor: Address) => boolean): Address | 'attached' | undefined {
    const entry = this.byKey.get(net | 0);
    if (entry === undefined) return undefined;
    if (entry.distance === 0) return 'attached';
    const via = prefers && entry.via.some(prefers) ? entry.via.filter(prefers) : entry.via;
    return via.length > 1 ? via[entry.turns++ % via.length] : via[0];
  }

  takesTurns(net: Net): boolean {
    return (this.byKey.get(net | 0)?.via.length ?? 0) > 1;
  }

  table(): RouteTable {
    if (this.snapshot) return this.snapshot;
    const reports = this.reports.slice();
    return (this.snapshot = {
      // A net keeps its column for good.
      get: (net) => reports[this.byKey.get(net | 0)?.column ?? reports.length],
      list: () => reports.filter((report) => report !== undefined),
    });
  }

  routes(): RouteReport[] {
    return this.table().list();
  }

  nets(): KnownNet[] {
    return [...this.entries.values()].map(({ net, distance, via }) => ({
      net,
      distance: distance < this.infinity ? distance : undefined,
      via,
    }));
  }

  rowOf(neighbor: Address): number[] {
    const row = this.rowFor(neighbor);
    return [...this.entries.values()].map((entry) => this.cell(row, entry));
  }

  /** The update for one neighbor. It is the same object for as long as it says the same. */
  updateFor(neighbor: Address | undefined): readonly DistanceGroup[] {
    let audience = this.audienceOf(neighbor);
    if (audience === undefined) {
      audience = { neighbor, update: new KeptUpdate(), row: this.rowFor(neighbor) };
      this.audiences.push(audience);
      for (const entry of this.entries.values()) this.tell(audience, entry);
    }
    return audience.update.current();
  }

  /** Undefined for a neighbor that has no row. */
  protected reportedBy(neighbor: Address, entry: Entry): number | undefined {
    const row = this.rowFor(neighbor);
    return row && this.cell(row, entry);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a generation that holds routes back needs the time
  protected recompute(entry: Entry, _nowMs: number): void {
    this.adopt(entry, this.shortest(entry));
  }

  /** The one way to change a route. */
  protected adopt(entry: Entry, { distance, via }: Route): void {
    if (distance === entry.distance && isSame(via, entry.via)) return;
    this.reports[entry.column] = distance < this.infinity ? { net: entry.net, distance, via } : undefined;
    this.snapshot = undefined;
    entry.via = via;
    if (distance === entry.distance) return;
    entry.distance = distance;
    for (const audience of this.audiences) this.tell(audience, entry);
  }

  /** The best route, through those neighbors that `admits` allows. */
  protected shortest(entry: Entry, admits?: (neighbor: Address) => boolean): Route {
    if (entry.attached) return { distance: 0, via: NOWHERE };
    const { rule, equalRoutes } = this.rules;
    // IEN 109 §9: the first stage knows nothing of non-routing gateways.
    let routingOnly = rule === 'two-stage' && this.least(entry, true, admits) < this.infinity;
    const distance = this.least(entry, routingOnly, admits);
    if (distance === this.infinity) return { distance, via: NOWHERE };
    // RFC 823 §4.4.5: a routing gateway wins a tie against one that is not.
    if (rule === 'redundant' && this.rules.nonRouting.size > 0)
      routingOnly = this.least(entry, true, admits) === distance;
    let via = NOWHERE;
    for (const row of this.rows) {
      if (1 + this.cell(row, entry) !== distance || !mayUse(row, routingOnly, admits)) continue;
      // The RFC leaves other ties open: the current hop stays, or else the lowest address wins.
      if (via === NOWHERE || (!equalRoutes && entry.via[0] === row.neighbor)) via = row.alone;
      else if (equalRoutes) via = [...via, row.neighbor];
    }
    return { distance, via };
  }

  private least(entry: Entry, routingOnly: boolean, admits?: (neighbor: Address) => boolean): number {
    let least = this.infinity;
    for (const row of this.rows) {
      const distance = 1 + this.cell(row, entry);
      if (distance < least && mayUse(row, routingOnly, admits)) least = distance;
    }
    return least;
  }

  /** An update names the nets to which we are as close as its neighbor is, or closer. */
  private tell({ update, row }: Audience, entry: Entry): void {
    const { net, column, distance } = entry;
    update.tell(net, column, distance < this.infinity && distance <= this.cell(row, entry) ? distance : UNTOLD);
  }

  private erase(row: Row, { distance, nets }: DistanceGroup, touched: Entry[]): void {
    if (distance >= this.infinity) return;
    for (const net of nets) {
      const entry = this.byKey.get(net | 0);
      if (entry) this.setCell(row, entry, this.infinity, touched);
    }
  }

  /** Of a net that is named twice, the lesser distance counts. */
  private write(row: Row, { distance, nets }: DistanceGroup, touched: Entry[]): void {
    for (const net of nets) {
      const entry = this.entryFor(net);
      if (entry === undefined || distance >= this.infinity) continue;
      const cell = this.cell(row, entry);
      if (cell < this.infinity) row.repeats = true;
      if (distance < cell) this.setCell(row, entry, distance, touched);
    }
  }

  private setCell(row: Row, entry: Entry, distance: number, touched: Entry[]): void {
    if (entry.was === UNTOUCHED) {
      entry.was = this.cell(row, entry);
      touched.push(entry);
    }
    while (row.cells.length < entry.column) row.cells.push(this.infinity);
    row.cells[entry.column] = distance;
  }

  private cell(row: Row | undefined, { column }: Entry): number {
    return row !== undefined && column < row.cells.length ? (row.cells[column] ?? 0) : this.infinity;
  }

  private rowFor(neighbor: Address | undefined): Row | undefined {
    for (const row of this.rows) if (row.neighbor === neighbor) return row;
    return undefined;
  }

  private audienceOf(neighbor: Address | undefined): Audience | undefined {
    for (const audience of this.audiences) if (audience.neighbor === neighbor) return audience;
    return undefined;
  }

  /** The rows are kept in the order of their addresses. */
  private addRow(neighbor: Address): Row {
    const routes = !this.rules.nonRouting.has(neighbor);
    const row: Row = { neighbor, alone: [neighbor], routes, cells: [], groups: [], repeats: false };
    this.rows.splice(this.rows.findLastIndex((other) => other.neighbor < neighbor) + 1, 0, row);
    const audience = this.audienceOf(neighbor);
    if (audience) audience.row = row;
    return row;
  }

  /** RFC 823 §4.4.6: a net first heard of starts at infinity. */
  private entryFor(net: Net): Entry | undefined {
    let entry = this.byKey.get(net | 0);
    // Net 0 stands for every address beyond class C, and must never have a route.
    if (entry === undefined && net !== 0 && this.entries.size < MAX_NETS) {
      const column = this.entries.size;
      entry = { net, column, attached: false, distance: this.infinity, via: NOWHERE, turns: 0, was: UNTOUCHED };
      this.entries.set(net, entry);
      this.byKey.set(net | 0, entry);
      this.reports.push(undefined);
    }
    return entry;
  }
}

const isSame = (these: readonly Address[], those: readonly Address[]): boolean =>
  these === those || (these.length === those.length && these.every((hop, at) => hop === those[at]));

const mayUse = (row: Row, routingOnly: boolean, admits?: (neighbor: Address) => boolean): boolean =>
  (row.routes || !routingOnly) && (admits === undefined || admits(row.neighbor));

/** Where that very group is among those from `start` on, if they are in order of distance; or else -1. */
function placeOf(group: DistanceGroup, groups: readonly DistanceGroup[], start: number): number {
  for (let at = start; at < groups.length; at++) {
    if (groups[at] === group) return at;
    if ((groups[at]?.distance ?? 0) > group.distance) break;
  }
  return -1;
}
