// What is fixed in advance about non-routing gateways: their own tables, and what the others assume of them.
import { isStatic, meet, Offers, routingFrom } from './systems';
import { gatewaysBeside, gatewaysOn, knows, type Gateway, type Net, type Topology } from './topology';

export interface FixedRoute {
  readonly distance: number;
  /** The next gateway, and the net that leads to it. Absent where the net is attached. */
  readonly next?: { readonly gateway: Gateway; readonly net: Net };
}

/** The shortest paths of the undamaged catenet. */
export class FixedRoutes {
  private readonly all = new Map<Net, ReadonlyMap<Gateway, FixedRoute>>();
  private readonly routed = new Map<Net, ReadonlyMap<Gateway, FixedRoute>>();
  private readonly offers: Offers;

  constructor(private readonly topology: Topology) {
    this.offers = new Offers(topology);
    for (const net of topology.nets.values()) {
      this.all.set(net, this.spread(net, true));
      this.routed.set(net, this.spread(net, false));
    }
  }

  routeOf(gateway: Gateway, net: Net): FixedRoute | undefined {
    return this.all.get(net)?.get(gateway);
  }

  /**
   * IEN 196's "redundant" role, which is RFC 823 §4.4.5's: the nets that the non-routing gateway is attached to, and
   * those that no routing gateway leads to. A net that it would reach by way of `own`'s side is left out.
   */
  assumedOf(nonRouting: Gateway, own: Gateway): [Net, number][] {
    const side = routingFrom(this.topology, own);
    return [...this.topology.nets.values()].flatMap((net): [Net, number][] => {
      const route = this.routeOf(nonRouting, net);
      if (route === undefined || (route.distance > 0 && this.routed.get(net)?.has(own))) return [];
      for (let { next } = route; next; next = this.routeOf(next.gateway, net)?.next) {
        if (side.has(next.gateway)) return [];
      }
      return [[net, route.distance]];
    });
  }

  /** Hop by hop outward from the net. Of two equal ways, one through a routing gateway is taken. */
  private spread(net: Net, withStatic: boolean): Map<Gateway, FixedRoute> {
    const counts = (gateway: Gateway): boolean => withStatic || !isStatic(gateway);
    let frontier = gatewaysOn(this.topology, net).filter(counts);
    const routes = new Map<Gateway, FixedRoute>(frontier.map((gateway) => [gateway, { distance: 0 }]));
    for (let distance = 1; frontier.length > 0; distance++) {
      const reached: Gateway[] = [];
      for (const near of frontier.toSorted((a, b) => Number(isStatic(a)) - Number(isStatic(b)))) {
        for (const { gateway: far, net: shared } of gatewaysBeside(this.topology, near)) {
          if (routes.has(far) || !counts(far) || !this.canSend(far, near, net)) continue;
          routes.set(far, { distance, next: { gateway: near, net: shared } });
          reached.push(far);
        }
      }
      frontier = reached;
    }
    return routes;
  }

  private canSend(from: Gateway, through: Gateway, net: Net): boolean {
    if (isStatic(from) || isStatic(through)) return knows(from, through);
    return meet(from, through) && this.offers.offers(through, from, net);
  }
}
