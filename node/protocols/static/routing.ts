import { itemAt } from '../../base/arrays';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import type { Routing, RoutingContext } from '../common/routing';

/** A non-routing gateway (RFC 823 §4.4.5). It has a fixed table, and sends no routing messages. */
export class StaticRouting implements Routing {
  readonly ipProtocol = undefined;
  private readonly table: ReadonlyMap<Net, RouteReport>;
  /** The nets that have reported that their interface is down. */
  private readonly downNets = new Set<Net>();

  constructor(private readonly context: RoutingContext) {
    const { addresses, config } = context;
    const routes = [
      ...addresses.map((address) => ({ net: netOf(address), distance: 0, via: [] })),
      ...(config.table ?? []).map(([net, distance, via]) => ({
        net: toAddress(net),
        distance,
        via: [toAddress(via)],
      })),
    ];
    this.table = new Map(routes.map((route) => [route.net, route]));
    for (const address of config.neighbors) context.addNeighbor(toAddress(address));
  }

  setReady(iface: number, ready: boolean): void {
    const address = itemAt(this.context.addresses, iface);
    this.downNets[ready ? 'delete' : 'add'](netOf(address));
    this.context.logEvent('interface', address, ready ? 'up' : 'down');
  }

  nextHop(net: Net): Address | 'attached' | undefined {
    const route = this.table.get(net);
    return route && this.isUsable(route) ? (route.via[0] ?? 'attached') : undefined;
  }

  routes(): RouteReport[] {
    return [...this.table.values()].filter((route) => this.isUsable(route));
  }

  interfaceState(iface: number): string {
    return this.neighborState(itemAt(this.context.addresses, iface));
  }

  /** Neighbors are not polled. A neighbor counts as up whenever the interface toward it is up. */
  neighborState(address: Address): string {
    return this.downNets.has(netOf(address)) ? 'down' : 'up';
  }

  receive(): boolean {
    return false;
  }

  onTime(): void {}

  nextDeadline(): number {
    return Infinity;
  }

  private isUsable({ net, via }: RouteReport): boolean {
    return !this.downNets.has(netOf(via[0] ?? net));
  }
}
