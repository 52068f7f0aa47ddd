// Follows the sampled routing tables through the catenet with its present failures, without sending anything.
import type { Samples } from '../../../node/management/sample';
import {
  sharedNets,
  type Adjacency,
  type Gateway,
  type Net,
  type Topology,
} from '../../topology/common/topology';
import { isRouting } from '../../topology/expected-neighbors';
import { ShortestPaths, type Failures } from '../../topology/paths';

/** What the routing tables would do with a datagram. */
interface TracedRoute {
  /** Whether it arrives by every one of the equal-cost routes. */
  readonly arrives: boolean;
  /** Whether any of those routes passes a static gateway. */
  readonly passesStatic: boolean;
}

export class RouteTracer {
  readonly paths: ShortestPaths;
  private readonly staticGateways: ReadonlySet<string>;

  constructor(
    topology: Topology,
    private readonly failures: Failures,
    private readonly samples: Samples,
  ) {
    this.paths = new ShortestPaths(topology, failures);
    this.staticGateways = new Set(
      [...topology.gateways.values()].filter((gateway) => !isRouting(gateway)).map(({ name }) => name),
    );
  }

  /** The next hops of the gateway's route to the net, once for each working net that leads to them. */
  workingNextHops(gateway: Gateway, net: Net): Adjacency[] {
    const via = this.samples.get(gateway.name)?.routes.get(net.name)?.via ?? [];
    return this.paths.nextHopsToward(gateway, net).filter((hop) => via.includes(hop.gateway.name));
  }

  trace(start: Gateway, net: Net): TracedRoute {
    const { staticGateways } = this;
    let passesStatic = !isRouting(start);
    const results = new Map<Gateway, boolean>();
    const arrivesFrom = (current: Gateway): boolean => {
      const known = results.get(current);
      if (known !== undefined) return known;
      // A route that comes back to this gateway is a loop, and finds this value.
      results.set(current, false);
      const via = this.samples.get(current.name)?.routes.get(net.name)?.via;
      if (via === undefined) return false;
      passesStatic ||= via.some((hop) => staticGateways.has(hop));
      const arriving = this.workingNextHops(current, net).filter(({ gateway }) => arrivesFrom(gateway));
      // No echoes test the nets to or from a static gateway, so a broken net may still be in use. All of them have to work.
      const works = (hop: string): boolean =>
        arriving.filter(({ gateway }) => gateway.name === hop).length >=
        (staticGateways.has(hop) || !isRouting(current) ? sharedNets(current, hop).length : 1);
      const arrives = via.length === 0 ? this.failures.isAttached(current.name, net.name) : via.every(works);
      results.set(current, arrives);
      return arrives;
    };
    return { arrives: arrivesFrom(start), passesStatic };
  }
}
