import type { NonRoutingRule } from '../../base/config';
import type { Address, Net } from '../../wire/address';
import type { Groups } from '../../wire/claims';
import type { Packed } from '../../wire/packed';
import type { RouteReport } from '../../wire/report';
import type { RouteTable } from '../common/route-table';
import type { KnownNet } from '../common/routing';
import { Entries, NOWHERE, type Column, type Route } from './entries';
import { NO_COLUMN } from './net-index';
import { Row } from './row';
import { KeptUpdate, UNTOLD } from './update';

export type { Column };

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
  /** Of the attachable nets, which have the first columns. */
  private readonly attached: boolean[];
  /** Every neighbor routes, and a net has one next hop. */
  private readonly isSimple: boolean;
  /** How many datagrams each route with several hops has taken, which says whose turn it is. */
  private readonly turns = new Map<Column, number>();

  constructor(private readonly rules: MatrixRules) {
    this.infinity = rules.infinity;
    this.isSimple = rules.nonRouting.size === 0 && !rules.equalRoutes;
    this.entries = new Entries(rules.infinity);
    for (const net of rules.attachable) this.entries.admit(net);
    this.attached = this.entries.columns().map(() => false);
  }

  setAttached(net: Net, attached: boolean, nowMs: number): void {
    const column = this.entries.columnOf(net);
    if (this.attached[column] === undefined) throw new Error('not a net of this gateway');
    this.attached[column] = attached;
    this.recompute(column, nowMs);
  }

  /** What the neighbor's next update is best read beside. */
  earlierFrom(neighbor: Address): Packed | undefined {
    return this.rowFor(neighbor)?.earlier;
  }

  /** True if the row differs from the neighbor's last. */
  setRow(neighbor: Address, groups: Groups, nowMs: number): boolean {
    const changed = (this.rowFor(neighbor) ?? this.addRow(neighbor)).replace(groups);
    const audience = this.audienceOf(neighbor);
    for (const column of changed) {
      const distance = this.entries.distanceAt(column);
      this.recompute(column, nowMs);
      // If our own distance has changed, all have been told.
      if (audience && this.entries.distanceAt(column) === distance) this.tell(audience, column, distance);
    }
    return changed.length > 0;
  }

  dropRow(neighbor: Address, nowMs: number): void {
    this.rowFor(neighbor)?.release();
    this.audienceOf(neighbor)?.update.release();
    this.rows = this.rows.filter((row) => row.neighbor !== neighbor);
    this.audiences = this.audiences.filter((audience) => audience.neighbor !== neighbor);
    for (const column of this.entries.columns())
      if (this.entries.viaAt(column).includes(neighbor)) this.recompute(column, nowMs);
  }

  /** With `prefers`, the turn goes round those that it picks, if it picks any. */
  nextHop(net: Net, prefers?: (neighbor: Address) => boolean): Address | 'attached' | undefined {
    const column = this.entries.columnOf(net);
    if (column === NO_COLUMN) return undefined;
    if (this.entries.distanceAt(column) === 0) return 'attached';
    const all = this.entries.viaAt(column);
    const via = prefers && all.some(prefers) ? all.filter(prefers) : all;
    if (via.length <= 1) return via[0];
    const turn = this.turns.get(column) ?? 0;
    this.turns.set(column, turn + 1);
    return via[turn % via.length];
  }

  takesTurns(net: Net): boolean {
    const column = this.entries.columnOf(net);
    return column !== NO_COLUMN && this.entries.viaAt(column).length > 1;
  }

  table(): RouteTable {
    return this.entries.table();
  }

  routes(): RouteReport[] {
    return this.table().list();
  }

  nets(): KnownNet[] {
    const { entries } = this;
    return entries.columns().map((column) => ({
      net: entries.netAt(column),
      distance: entries.distanceAt(column) < this.infinity ? entries.distanceAt(column) : undefined,
      via: entries.viaAt(column),
    }));
  }

  rowOf(neighbor: Address): number[] {
    const row = this.rowFor(neighbor);
    return this.entries.columns().map((column) => this.cell(row, column));
  }

  /** The update for one neighbor. It holds until the next is asked for, which is the same object if it says the same. */
  updateFor(neighbor: Address | undefined): Groups {
    let audience = this.audienceOf(neighbor);
    if (audience === undefined) {
      audience = { neighbor, update: new KeptUpdate(this.entries.grid), row: this.rowFor(neighbor) };
      this.audiences.push(audience);
      for (const column of this.entries.columns())
        this.tell(audience, column, this.entries.distanceAt(column));
    }
    return audience.update.current();
  }

  protected isAttached(column: Column): boolean {
    return column < this.attached.length && this.attached[column] === true;
  }

  /** Undefined for a neighbor that has no row. */
  protected reportedBy(neighbor: Address, column: Column): number | undefined {
    const row = this.rowFor(neighbor);
    return row && this.cell(row, column);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a generation that holds routes back needs the time
  protected recompute(column: Column, _nowMs: number): void {
    this.adopt(column, this.shortest(column));
  }

  /** The one way to change a route. */
  protected adopt(column: Column, { distance, via }: Route): void {
    const isAsFar = distance === this.entries.distanceAt(column);
    if (isAsFar && isSame(via, this.entries.viaAt(column))) return;
    this.entries.set(column, distance, via);
    if (isAsFar) return;
    for (const audience of this.audiences) this.tell(audience, column, distance);
  }

  /** The best route, through those neighbors that `admits` allows. */
  protected shortest(column: Column, admits?: (neighbor: Address) => boolean): Route {
    if (this.isAttached(column)) return { distance: 0, via: NOWHERE };
    if (this.isSimple && admits === undefined) return this.nearest(column);
    const { rule, equalRoutes } = this.rules;
    // IEN 109 §9: the first stage knows nothing of non-routing gateways.
    let routingOnly = rule === 'two-stage' && this.least(column, true, admits) < this.infinity;
    const distance = this.least(column, routingOnly, admits);
    if (distance === this.infinity) return { distance, via: NOWHERE };
    // RFC 823 §4.4.5: a routing gateway wins a tie against one that is not.
    if (rule === 'redundant' && this.rules.nonRouting.size > 0)
      routingOnly = this.least(column, true, admits) === distance;
    let via = NOWHERE;
    for (const row of this.rows) {
      if (1 + this.cell(row, column) !== distance || !mayUse(row, routingOnly, admits)) continue;
      // The RFC leaves other ties open: the current hop stays, or else the lowest address wins.
      if (via === NOWHERE || (!equalRoutes && this.entries.viaAt(column)[0] === row.neighbor))
        via = row.alone;
      else if (equalRoutes) via = [...via, row.neighbor];
    }
    return { distance, via };
  }

  /** As `shortest`, in one pass. */
  private nearest(column: Column): Route {
    let distance = this.infinity;
    let via = NOWHERE;
    for (const row of this.rows) {
      const through = 1 + row.get(column);
      if (
        through < distance ||
        (through === distance && row.alone === this.entries.viaAt(column) && via !== NOWHERE)
      ) {
        distance = through;
        via = row.alone;
      }
    }
    return { distance, via };
  }

  private least(column: Column, routingOnly: boolean, admits?: (neighbor: Address) => boolean): number {
    let least = this.infinity;
    for (const row of this.rows) {
      const distance = 1 + this.cell(row, column);
      if (distance < least && mayUse(row, routingOnly, admits)) least = distance;
    }
    return least;
  }

  /** An update names the nets to which we are as close as its neighbor is, or closer. */
  private tell({ update, row }: Audience, column: Column, distance: number): void {
    update.tell(
      this.entries.netAt(column),
      column,
      distance < this.infinity && distance <= this.cell(row, column) ? distance : UNTOLD,
    );
  }

  private cell(row: Row | undefined, column: Column): number {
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
