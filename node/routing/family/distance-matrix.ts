import type { NonRoutingRule } from '../../config';
import type { Address, Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { RouteReport } from '../../wire/report';
import type { KnownNet } from '../routing';
import type { RouteTable } from '../table';
import { Entries, NOWHERE, type Entry, type Route } from './entries';
import { Row } from './row';
import { KeptUpdate, UNTOLD } from './update';

export type { Entry };

export interface MatrixRules {
  readonly infinity: number;
  readonly attachable: readonly Net[];
  readonly nonRouting: ReadonlySet<Address>;
  readonly rule: NonRoutingRule;
  /** All the neighbors on shortest routes are used in turn (IEN 109 §8), and not just one (RFC 823 §4.4.4). */
  readonly equalRoutes: boolean;
}

/** Whom updates are made for: a neighbor, or all alike. */
interface Audience {
  readonly neighbor: Address | undefined;
  readonly update: KeptUpdate;
  row: Row | undefined;
}

/** The distance matrix, the minimum distance vector and the routing table, which every generation keeps. */
export class DistanceMatrix {
  protected readonly entries: Entries;
  protected readonly infinity: number;
  /** Of the neighbors that are up and have reported, in the order of their addresses. */
  private rows: Row[] = [];
  private audiences: Audience[] = [];

  constructor(private readonly rules: MatrixRules) {
    this.infinity = rules.infinity;
    this.entries = new Entries(rules.infinity);
    for (const net of rules.attachable) this.entries.admit(net);
  }

  setAttached(net: Net, attached: boolean, nowMs: number): void {
    const entry = this.entries.get(net);
    if (entry === undefined) throw new Error('not a net of this gateway');
    entry.attached = attached;
    this.recompute(entry, nowMs);
  }

  /** True if the row differs from the neighbor's last. */
  setRow(neighbor: Address, groups: readonly DistanceGroup[], nowMs: number): boolean {
    const changed = (this.rowFor(neighbor) ?? this.addRow(neighbor)).replace(groups);
    const audience = this.audienceOf(neighbor);
    for (const column of changed) {
      const entry = this.entries.at(column);
      const { distance } = entry;
      this.recompute(entry, nowMs);
      // If our own distance has changed, all have been told.
      if (audience && entry.distance === distance) this.tell(audience, entry);
    }
    return changed.length > 0;
  }

  dropRow(neighbor: Address, nowMs: number): void {
    this.rows = this.rows.filter((row) => row.neighbor !== neighbor);
    this.audiences = this.audiences.filter((audience) => audience.neighbor !== neighbor);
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

  table(): RouteTable {
    return this.entries.table();
  }

  routes(): RouteReport[] {
    return this.table().list();
  }

  nets(): KnownNet[] {
    return this.entries.values().map(({ net, distance, via }) => ({
      net,
      distance: distance < this.infinity ? distance : undefined,
      via,
    }));
  }

  rowOf(neighbor: Address): number[] {
    const row = this.rowFor(neighbor);
    return this.entries.values().map((entry) => this.cell(row, entry));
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
    const isAsFar = distance === entry.distance;
    this.entries.set(entry, distance, via);
    if (isAsFar) return;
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
    update.tell(
      net,
      column,
      distance < this.infinity && distance <= this.cell(row, entry) ? distance : UNTOLD,
    );
  }

  private cell(row: Row | undefined, { column }: Entry): number {
    return row === undefined ? this.infinity : row.get(column);
  }

  private rowFor(neighbor: Address | undefined): Row | undefined {
    for (const row of this.rows) if (row.neighbor === neighbor) return row;
    return undefined;
  }

  private audienceOf(neighbor: Address | undefined): Audience | undefined {
    for (const audience of this.audiences) if (audience.neighbor === neighbor) return audience;
    return undefined;
  }

  private addRow(neighbor: Address): Row {
    const row = new Row(neighbor, !this.rules.nonRouting.has(neighbor), this.entries, this.infinity);
    this.rows.splice(this.rows.findLastIndex((other) => other.neighbor < neighbor) + 1, 0, row);
    const audience = this.audienceOf(neighbor);
    if (audience) audience.row = row;
    return row;
  }
}

const isSame = (these: readonly Address[], those: readonly Address[]): boolean =>
  these === those || (these.length === those.length && these.every((hop, at) => hop === those[at]));

const mayUse = (row: Row, routingOnly: boolean, admits?: (neighbor: Address) => boolean): boolean =>
  (row.routes || !routingOnly) && (admits === undefined || admits(row.neighbor));
