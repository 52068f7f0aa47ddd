import type { Samples } from '../../../node/management/sample';
import { isRouting } from '../../topology/expected-neighbors';
import { ShortestPaths, type Failures } from '../../topology/paths';
import { sharedNets, type Adjacency, type Gateway, type Net, type Topology } from '../../topology/topology';

/** What the tables would do with a datagram, over all of the equal routes. */
export interface Course {
  readonly arrives: boolean;
  readonly meetsStatic: boolean;
}

export const hasStatic = ({ gateways }: Topology): boolean => ![...gateways.values()].every(isRouting);

/** Follows the sampled tables through the catenet as it is now. */
export class Courses {
  readonly paths: ShortestPaths;
  private readonly statics: ReadonlySet<string>;

  constructor(
    topology: Topology,
    private readonly damage: Failures,
    private readonly samples: Samples,
  ) {
    this.paths = new ShortestPaths(topology, damage);
    this.statics = new Set(
      [...topology.gateways.values()].filter((gateway) => !isRouting(gateway)).map(({ name }) => name),
    );
  }

  /** The working ways that the gateway's route takes. */
  waysOf(gateway: Gateway, net: Net): Adjacency[] {
    const via = this.samples.get(gateway.name)?.routes.get(net.name)?.via ?? [];
    return this.paths.waysOf(gateway, net).filter((way) => via.includes(way.gateway.name));
  }

  of(start: Gateway, net: Net): Course {
    const { statics } = this;
    let meetsStatic = !isRouting(start);
    const known = new Map<Gateway, boolean>();
    const arrivesFrom = (at: Gateway): boolean => {
      const earlier = known.get(at);
      if (earlier !== undefined) return earlier;
      // One that comes back here is in a loop.
      known.set(at, false);
      const via = this.samples.get(at.name)?.routes.get(net.name)?.via;
      if (via === undefined) return false;
      meetsStatic ||= via.some((hop) => statics.has(hop));
      const ways = this.waysOf(at, net);
      const arriving = ways.filter(({ gateway }) => arrivesFrom(gateway));
      // No one polls a static gateway, so of two nets to it, the broken one may well be in use.
      const isSound = (hop: string): boolean =>
        arriving.filter(({ gateway }) => gateway.name === hop).length >=
        (statics.has(hop) || !isRouting(at) ? sharedNets(at, hop).length : 1);
      const arrives = via.length === 0 ? this.damage.isAttached(at.name, net.name) : via.every(isSound);
      known.set(at, arrives);
      return arrives;
    };
    return { arrives: arrivesFrom(start), meetsStatic };
  }
}
