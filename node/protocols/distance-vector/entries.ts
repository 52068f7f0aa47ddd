import type { Address, Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import type { RouteTable } from '../common/route-table';
import { MAX_NETS } from '../common/routing';
import { Cells, Grid } from './grid';
import { Journal, type RouteColumns } from './journal';
import { NetIndex, NO_COLUMN } from './net-index';

export const NOWHERE: readonly Address[] = [];

/** A net's place in each row. */
export type Column = number;

export interface Route {
  readonly distance: number;
  readonly via: readonly Address[];
}

/**
 * The nets that a gateway has heard of, in that order, with their routes. No object is kept for a route: a simulator
 * may hold a million, and would spend its time collecting them.
 */
export class Entries {
  /** It has room for whatever else is kept by column. */
  readonly grid = new Grid();
  private readonly index = new NetIndex(this.grid);
  private readonly distances: Cells;
  private readonly vias: (readonly Address[])[] = [];
  private snapshot: RouteTable | undefined;
  /** For the sake of earlier snapshots. */
  private journal: Journal | undefined;
  /** How many columns the latest snapshot has. Later columns are in no snapshot, so their changes need no note. */
  private snapshotSize = 0;

  constructor(private readonly infinity: number) {
    this.distances = new Cells(this.grid, infinity);
  }

  get size(): number {
    return this.index.size;
  }

  columns(): Column[] {
    return [...new Array<never>(this.size).keys()];
  }

  has(net: Net): boolean {
    return this.columnOf(net) !== NO_COLUMN;
  }

  columnOf(net: Net): Column {
    return this.index.columnOf(net);
  }

  netAt(column: Column): Net {
    return this.index.netAt(column);
  }

  distanceAt(column: Column): number {
    return this.distances.get(column);
  }

  viaAt(column: Column): readonly Address[] {
    return this.vias[column] ?? NOWHERE;
  }

  /** As `columnOf`; and a net first heard of starts at infinity (RFC 823 §4.4.6), if there is room. */
  admit(net: Net): Column {
    const known = this.columnOf(net);
    // Net 0 stands for every address beyond class C, and must never have a route.
    if (known !== NO_COLUMN || net === 0 || this.size === MAX_NETS) return known;
    this.vias.push(NOWHERE);
    return this.index.add(net);
  }

  set(column: Column, distance: number, via: readonly Address[]): void {
    // So a snapshot holds on to no more than a few times the table's size, however long it is kept.
    if (this.journal && this.journal.length >= this.size) {
      this.journal.close();
      this.journal = undefined;
    }
    if (column < this.snapshotSize) this.journal?.note(column, this.distanceAt(column), this.viaAt(column));
    this.distances.set(column, distance);
    this.vias[column] = via;
    this.snapshot = undefined;
  }

  table(): RouteTable {
    if (this.snapshot) return this.snapshot;
    const journal = (this.journal ??= new Journal(() => this.copy()));
    const { length } = journal;
    const size = (this.snapshotSize = this.size);
    let past: RouteColumns | undefined;
    const routeAt = (column: Column): RouteReport | undefined => {
      if (column === NO_COLUMN || column >= size) return undefined;
      if (this.snapshot !== table) past ??= journal.routesAt(length);
      const distance = past ? (past.distances[column] ?? this.infinity) : this.distanceAt(column);
      if (distance >= this.infinity) return undefined;
      return { net: this.netAt(column), distance, via: past?.vias[column] ?? this.viaAt(column) };
    };
    const table: RouteTable = {
      get: (net) => routeAt(this.columnOf(net)),
      list: () => {
        const routes: RouteReport[] = [];
        for (let column = 0; column < size; column++) {
          const route = routeAt(column);
          if (route !== undefined) routes.push(route);
        }
        return routes;
      },
    };
    return (this.snapshot = table);
  }

  private copy(): RouteColumns {
    const distances = new Uint8Array(this.size);
    for (let column = 0; column < this.size; column++) distances[column] = this.distanceAt(column);
    return { distances, vias: this.vias.slice() };
  }
}
