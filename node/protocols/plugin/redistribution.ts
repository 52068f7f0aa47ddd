// Joins a plug-in to EGP. The gateway speaks EGP and uses its routes itself. The plug-in only has to pass them on.
import type { ExteriorConfig } from '../../base/config';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { RouteReport } from '../../wire/report';
import { MAX_NETS, type KnownNet, type Redistribution } from '../common/routing';
import { addRoute } from './table';

export interface RedistributionContext {
  readonly infinity: number;
  /** The nets whose interfaces work now. */
  attached(): Net[];
  /** The routes in use. */
  routes(): RouteReport[];
  /** An update from a neighbor on that net has changed `exteriorRoutes`. */
  onExteriorChange(net: Net, nowMs: number): void;
}

export class PluginRedistribution implements Redistribution {
  /** What each exterior neighbor reports now. */
  private readonly offers: Map<Address, readonly DistanceGroup[]>;
  /** The nets that EGP has been given. A plug-in just omits a lost net, but EGP withdraws it sooner by listing it. */
  private readonly exported = new Set<Net>();
  private listener: ((nowMs: number) => void) | undefined;

  constructor(
    { neighbors }: ExteriorConfig,
    private readonly context: RedistributionContext,
  ) {
    this.offers = new Map(neighbors.map(({ address }) => [toAddress(address), []]));
  }

  isExterior(address: Address): boolean {
    return this.offers.has(address);
  }

  nets(): KnownNet[] {
    const routes = this.context.routes();
    const reachable = new Set(routes.map(({ net }) => net));
    for (const net of reachable) if (this.exported.size < MAX_NETS) this.exported.add(net);
    const lost = [...this.exported].filter((net) => !reachable.has(net));
    return [...routes, ...lost.map((net) => ({ net, distance: undefined, via: [] }))];
  }

  setExterior(neighbor: Address, groups: readonly DistanceGroup[] | undefined, nowMs: number): void {
    const before = JSON.stringify(this.exteriorRoutes());
    this.offers.set(neighbor, groups ?? []);
    if (JSON.stringify(this.exteriorRoutes()) !== before)
      this.context.onExteriorChange(netOf(neighbor), nowMs);
  }

  onChange(listener: (nowMs: number) => void): void {
    this.listener = listener;
  }

  onRoutesInstalled(nowMs: number): void {
    this.listener?.(nowMs);
  }

  /** The shortest route that EGP offers, over a working interface, to each net that is not attached. */
  exteriorRoutes(): RouteReport[] {
    const attached = new Set(this.context.attached());
    const shortest = new Map<Net, RouteReport>();
    for (const [neighbor, groups] of this.offers) {
      if (!attached.has(netOf(neighbor))) continue;
      for (const { distance, nets } of groups) {
        if (distance + 1 >= this.context.infinity) continue;
        for (const net of nets)
          if (!attached.has(net)) addRoute(shortest, { net, distance: distance + 1, via: [neighbor] });
      }
    }
    return [...shortest.values()].sort((one, other) => one.net - other.net);
  }

  /** The shortest of those routes and the plug-in's. */
  withExteriorRoutes(pluginRoutes: ReadonlyMap<Net, RouteReport>): Map<Net, RouteReport> {
    const table = new Map(pluginRoutes);
    for (const route of this.exteriorRoutes())
      if (table.has(route.net) || table.size < MAX_NETS) addRoute(table, route);
    return table;
  }
}
