import type { Net } from '../../wire/address';
import type { RouteReport } from '../../wire/report';

/** A gateway's routes at one instant. It never changes. */
export interface RouteTable {
  get(net: Net): RouteReport | undefined;
  /** The routes to all reachable nets. */
  list(): RouteReport[];
}

/** Makes a table for a protocol that does not cache one. Returns `earlier` if that table has the same routes. */
export function routeTableOf(routes: RouteReport[], earlier?: RouteTable): RouteTable {
  const before = earlier?.list();
  const isSame = ({ net, distance, via }: RouteReport, at: number): boolean => {
    const other = before?.[at];
    return (
      other?.net === net &&
      other.distance === distance &&
      other.via.length === via.length &&
      via.every((hop, index) => hop === other.via[index])
    );
  };
  if (earlier && before?.length === routes.length && routes.every(isSame)) return earlier;
  let byNet: ReadonlyMap<Net, RouteReport> | undefined;
  return {
    get: (net) => (byNet ??= new Map(routes.map((route) => [route.net, route]))).get(net),
    list: () => routes,
  };
}

export const NO_ROUTES = routeTableOf([]);
