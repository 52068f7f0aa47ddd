import type { Address, Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import { MAX_NETS } from '../routing';
import type { RouteTable } from '../table';
import { NO_COLUMN, NetIndex } from './net-index';
import { Paged } from './paged';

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
  private readonly index = new NetIndex();
  private readonly distances: Paged<number>;
  private readonly vias = new Paged(NOWHERE);
  private snapshot: RouteTable | undefined;

  constructor(private readonly infinity: number) {
    this.distances = new Paged(infinity);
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
    return this.vias.get(column);
  }

  /** As `columnOf`; and a net first heard of starts at infinity (RFC 823 §4.4.6), if there is room. */
  admit(net: Net): Column {
    const known = this.columnOf(net);
    // Net 0 stands for every address beyond class C, and must never have a route.
    return known !== NO_COLUMN || net === 0 || this.size === MAX_NETS ? known : this.index.add(net);
  }

  set(column: Column, distance: number, via: readonly Address[]): void {
    this.distances.set(column, distance);
    this.vias.set(column, via);
    this.snapshot = undefined;
  }

  table(): RouteTable {
    if (this.snapshot) return this.snapshot;
    const [distances, vias] = [this.distances.snapshot(), this.vias.snapshot()];
    const routeAt = (column: Column): RouteReport | undefined => {
      const distance = column === NO_COLUMN ? this.infinity : distances.get(column);
      return distance < this.infinity
        ? { net: this.netAt(column), distance, via: vias.get(column) }
        : undefined;
    };
    return (this.snapshot = {
      get: (net) => routeAt(this.columnOf(net)),
      list: () => {
        const routes: RouteReport[] = [];
        for (let column = 0; column < this.size; column++) {
          const route = routeAt(column);
          if (route !== undefined) routes.push(route);
        }
        return routes;
      },
    });
  }
}
