import { itemAt } from '../../engine';
import type { Address, Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import { MAX_NETS } from '../routing';
import type { RouteTable } from '../table';
import { NO_COLUMN, NetIndex } from './net-index';

export const NOWHERE: readonly Address[] = [];
const PAGE_ROUTES = 32;

export interface Route {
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

type Page = (RouteReport | undefined)[];

/** The nets that a gateway has heard of, in that order, with their routes. */
export class Entries {
  private readonly index = new NetIndex();
  private readonly all: Entry[] = [];
  /** The routes again, as values to hand out. A snapshot shares these pages, and one is copied before it next changes. */
  private readonly pages: Page[] = [];
  private shared: readonly Page[] = [];
  private snapshot: RouteTable | undefined;

  constructor(private readonly infinity: number) {}

  values(): readonly Entry[] {
    return this.all;
  }

  has(net: Net): boolean {
    return this.columnOf(net) !== NO_COLUMN;
  }

  get(net: Net): Entry | undefined {
    const column = this.columnOf(net);
    return column === NO_COLUMN ? undefined : this.all[column];
  }

  at(column: number): Entry {
    return itemAt(this.all, column);
  }

  columnOf(net: Net): number {
    return this.index.columnOf(net);
  }

  /** As `columnOf`; and a net first heard of starts at infinity (RFC 823 §4.4.6), if there is room. */
  admit(net: Net): number {
    const known = this.columnOf(net);
    // Net 0 stands for every address beyond class C, and must never have a route.
    if (known !== NO_COLUMN || net === 0 || this.all.length === MAX_NETS) return known;
    const column = this.index.add(net);
    this.all.push({ net, column, attached: false, distance: this.infinity, via: NOWHERE, turns: 0 });
    if (column % PAGE_ROUTES === 0) this.pages.push(new Array<undefined>(PAGE_ROUTES).fill(undefined));
    return column;
  }

  set(entry: Entry, distance: number, via: readonly Address[]): void {
    entry.distance = distance;
    entry.via = via;
    const at = Math.floor(entry.column / PAGE_ROUTES);
    let page = itemAt(this.pages, at);
    if (at < this.shared.length && page === this.shared[at]) page = this.pages[at] = page.slice();
    page[entry.column % PAGE_ROUTES] =
      distance < this.infinity ? { net: entry.net, distance, via } : undefined;
    this.snapshot = undefined;
  }

  table(): RouteTable {
    if (this.snapshot) return this.snapshot;
    const pages = (this.shared = this.pages.slice());
    return (this.snapshot = {
      get: (net) => {
        const column = this.columnOf(net);
        return column === NO_COLUMN
          ? undefined
          : pages[Math.floor(column / PAGE_ROUTES)]?.[column % PAGE_ROUTES];
      },
      list: () => {
        const routes: RouteReport[] = [];
        for (const page of pages) for (const route of page) if (route !== undefined) routes.push(route);
        return routes;
      },
    });
  }
}
