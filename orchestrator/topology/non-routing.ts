// What is fixed in advance about non-routing gateways: their own tables, and what the others assume of them.
import { isStatic, mayUse, Offers, routingFrom } from './systems';
import { adjacentGateways, gatewaysOn, type Gateway, type Net, type Topology } from './topology';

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

  /** The row that `own` has for a non-routing neighbor, by its rule (IEN 196 §I). */
  assumedOf(nonRouting: Gateway, own: Gateway): [Net, number][] {
    const side = routingFrom(this.topology, own);
    // A net that it would reach by way of `own`'s side is not one that it leads to.
    const leadsAway = (route: FixedRoute, net: Net): boolean => {
      for (let { next } = route; next; next = this.routeOf(next.gateway, net)?.next) {
        if (side.has(next.gateway)) return false;
      }
      return true;
    };
    const isAssumed = (route: FixedRoute, net: Net): boolean => {
      switch (own.nonRouting) {
        case 'actual':
          return true;
        case 'tailored':
        case 'two-stage':
          return route.distance <= (this.routeOf(own, net)?.distance ?? Infinity);
        case 'redundant':
        case 'only-route':
          if (own.nonRouting === 'redundant' && route.distance === 0) return true;
          return !this.routed.get(net)?.has(own) && leadsAway(route, net);
      }
    };
    return [...this.topology.nets.values()].flatMap((net): [Net, number][] => {
      const route = this.routeOf(nonRouting, net);
      return route && isAssumed(route, net) ? [[net, route.distance]] : [];
    });
  }

  /** The first routing gateway on the fixed path from `start` whose rule takes a longer way, through routing gateways. */
  avoiderOn(start: Gateway, net: Net): Gateway | undefined {
    for (let at = start, route = this.routeOf(at, net); route?.next; route = this.routeOf(at, net)) {
      const { gateway: next } = route.next;
      const takesIt =
        ['actual', 'tailored'].includes(at.nonRouting) ||
        (at.nonRouting === 'redundant' && route.distance === 1);
      if (!isStatic(at) && isStatic(next) && !takesIt && this.routed.get(net)?.has(at)) return at;
      at = next;
    }
    return undefined;
  }

  /** Hop by hop outward from the net. Of two equal ways, one through a routing gateway is taken. */
  private spread(net: Net, withStatic: boolean): Map<Gateway, FixedRoute> {
    const counts = (gateway: Gateway): boolean => withStatic || !isStatic(gateway);
    let frontier = gatewaysOn(this.topology, net).filter(counts);
    const routes = new Map<Gateway, FixedRoute>(frontier.map((gateway) => [gateway, { distance: 0 }]));
    for (let distance = 1; frontier.length > 0; distance++) {
      const reached: Gateway[] = [];
      for (const near of frontier.toSorted((a, b) => Number(isStatic(a)) - Number(isStatic(b)))) {
        for (const { gateway: far, net: shared } of adjacentGateways(this.topology, near)) {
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
    return mayUse(from, through) && this.offers.offers(through, from, net);
  }
}
