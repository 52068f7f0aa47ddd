// A look at gateways' routes and neighbors that costs next to nothing until it is read. A catenet of 750 gateways has
// 680,000 routes, and to see that it has not converged one of them is enough.
import type { Gateway } from '../../../node/kinds/gateway/gateway';
import type { NameDirectory } from '../../../node/management/directory';
import { NEVER_SAMPLED, type Route, type Sample } from '../../../node/management/sample';
import type { RouteTable } from '../../../node/protocols/common/route-table';
import type { Topology } from '../../topology/topology';

/** A table in the topology's names. */
class NamedRoutes implements ReadonlyMap<string, Route> {
  private whole: ReadonlyMap<string, Route> | undefined;

  constructor(
    readonly table: RouteTable,
    private readonly nets: Topology['nets'],
    private readonly directory: NameDirectory,
  ) {}

  get(name: string): Route | undefined {
    const net = this.nets.get(name);
    if (net === undefined) return this.all.get(name);
    const route = this.table.get(net.number);
    return route && this.directory.route(route);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  get size(): number {
    return this.all.size;
  }

  forEach(visit: (route: Route, name: string, routes: ReadonlyMap<string, Route>) => void): void {
    this.all.forEach(visit);
  }

  entries(): MapIterator<[string, Route]> {
    return this.all.entries();
  }

  keys(): MapIterator<string> {
    return this.all.keys();
  }

  values(): MapIterator<Route> {
    return this.all.values();
  }

  [Symbol.iterator](): MapIterator<[string, Route]> {
    return this.entries();
  }

  private get all(): ReadonlyMap<string, Route> {
    return (this.whole ??= this.directory.routes(this.table.list()));
  }
}

/** Looks at one run of a gateway. */
export class Glancer {
  private routes: NamedRoutes | undefined;
  private states: string[] = [];
  private sample = NEVER_SAMPLED;

  constructor(
    private readonly gateway: Gateway,
    private readonly nets: Topology['nets'],
    private readonly directory: NameDirectory,
  ) {}

  /** It has routes and neighbors' states, and no more. While those stay as they are, it is the same object. */
  glance(): Sample {
    const { gateway, directory } = this;
    const table = gateway.routeTable(this.routes?.table);
    if (table !== this.routes?.table) this.routes = new NamedRoutes(table, this.nets, directory);
    let { states } = this.sample;
    if (this.haveNeighborsChanged()) {
      const neighbors = [...gateway.output.neighbors.keys()];
      this.states = neighbors.map((address) => gateway.neighborState(address));
      states = new Map(neighbors.map((each) => [directory.neighborKey(each), gateway.neighborState(each)]));
    }
    if (this.routes !== this.sample.routes || states !== this.sample.states)
      this.sample = { ...NEVER_SAMPLED, state: 'up', routes: this.routes, states };
    return this.sample;
  }

  /** A gateway never forgets a neighbor. */
  private haveNeighborsChanged(): boolean {
    let at = 0;
    for (const address of this.gateway.output.neighbors.keys())
      if (this.gateway.neighborState(address) !== this.states[at++]) return true;
    return false;
  }
}
