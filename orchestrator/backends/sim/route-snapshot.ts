// A snapshot of a gateway's routes and neighbor states, which costs almost nothing until it is read. A catenet of 750
// gateways has 680,000 routes, and one wrong route is enough to show that it has not converged.
import type { ManagedGateway } from '../../../node/management/common/managed-node';
import type { NameDirectory } from '../../../node/management/directory';
import { NEVER_SAMPLED, type Route, type Sample } from '../../../node/management/sample';
import type { RouteTable } from '../../../node/protocols/common/route-table';
import type { Topology } from '../../topology/common/topology';

/** A view of a route table that uses the topology's names. Only iteration translates the translated table. */
class NamedRoutes implements ReadonlyMap<string, Route> {
  private translated: ReadonlyMap<string, Route> | undefined;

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
    return (this.translated ??= this.directory.routes(this.table.list()));
  }
}

/** Takes the snapshots of one gateway, from its start until it is killed or stopped. */
export class RouteSnapshotter {
  private routes: NamedRoutes | undefined;
  private states: string[] = [];
  private sample = NEVER_SAMPLED;

  constructor(
    private readonly gateway: ManagedGateway,
    private readonly nets: Topology['nets'],
    private readonly directory: NameDirectory,
  ) {}

  /** The sample has only routes and neighbor states. The same object is returned until one of those changes. */
  take(): Sample {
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

  /** A gateway only ever adds neighbors, so the states can be compared by position. */
  private haveNeighborsChanged(): boolean {
    let index = 0;
    for (const address of this.gateway.output.neighbors.keys())
      if (this.gateway.neighborState(address) !== this.states[index++]) return true;
    return false;
  }
}
