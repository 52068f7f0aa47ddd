import { formatNet, netOf, parseAddress, type Address, type Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';
import type { Route } from '../common/plugin-api';
import { MAX_NETS } from '../common/routing';

/** Checks the routes that a plug-in sets. A bad route throws a TypeError, whose stack trace shows the plug-in's call. */
export function readRoutes(
  routes: Iterable<Route>,
  infinity: number,
  isNeighbor: (address: Address) => boolean,
): Map<Net, RouteReport> {
  const table = new Map<Net, RouteReport>();
  for (const route of routes) {
    const refuse = (why: string): never => {
      throw new TypeError(`setRoutes: ${why}: ${JSON.stringify(route)}`);
    };
    const { distance } = route;
    const net = netOf(parseAddress(`${route.net}.0.0.0`.split('.', 4).join('.')) ?? 0);
    if (net === 0 || formatNet(net) !== route.net)
      refuse('"net" is not a net number, such as "10" or "128.10"');
    if (distance >= infinity) continue;
    if (!Number.isInteger(distance) || distance < 1) refuse('"distance" is not a whole number of at least 1');
    const hops: readonly string[] = Array.isArray(route.via) ? route.via : [];
    const via = hops.map((hop) => parseAddress(hop) ?? 0);
    if (via.length === 0 || !via.every(isNeighbor)) refuse('"via" is not a list of neighbors\' addresses');
    addRoute(table, { net, distance, via });
    if (table.size > MAX_NETS) refuse(`there are more than ${MAX_NETS} routes`);
  }
  return table;
}

/** Keeps the shorter of two routes to one net. If they are equally short, it keeps the next hops of both. */
export function addRoute(table: Map<Net, RouteReport>, { net, distance, via }: RouteReport): void {
  const old = table.get(net);
  if (old && old.distance < distance) return;
  table.set(net, {
    net,
    distance,
    via: [...new Set([...(old?.distance === distance ? old.via : []), ...via])],
  });
}
