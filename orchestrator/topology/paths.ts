// The oracle. It shares no code with the routing protocols, which it judges.
import { gatewaysBeside, gatewaysOn, knows, type Gateway, type Net, type Topology } from './topology';

/** The catenet as it is now. */
export interface Damage {
  /** Whether the node runs, and can both send and receive on the net. */
  works(node: string, net: string): boolean;
  /** Whether these two in particular are cut off from each other there. */
  parted(node: string, other: string, net: string): boolean;
}

export const UNDAMAGED: Damage = { works: () => true, parted: () => false };

export interface Adjacency {
  readonly gateway: Gateway;
  readonly net: Net;
}

export class ShortestPaths {
  private readonly adjacencies = new Map<Gateway, readonly Adjacency[]>();

  constructor(
    private readonly topology: Topology,
    private readonly damage: Damage,
  ) {
    for (const from of topology.gateways.values()) {
      const usable = ({ gateway, net }: Adjacency): boolean =>
        // One of the two has to know the other, and then introduces itself (RFC 823 §4.4.6).
        (knows(from, gateway) || knows(gateway, from)) &&
        damage.works(from.name, net.name) &&
        damage.works(gateway.name, net.name) &&
        !damage.parted(from.name, gateway.name, net.name);
      this.adjacencies.set(from, gatewaysBeside(topology, from).filter(usable));
    }
  }

  adjacentTo(gateway: Gateway): readonly Adjacency[] {
    return this.adjacencies.get(gateway) ?? [];
  }

  /** Breadth first from the net. A gateway at its own infinity, or beyond, has no route and passes none on. */
  distancesTo(net: Net, infinityOf = (gateway: Gateway): number => gateway.infinity): Map<Gateway, number> {
    const attached = gatewaysOn(this.topology, net).filter(({ name }) => this.damage.works(name, net.name));
    const distances = new Map(attached.map((gateway) => [gateway, 0]));
    // A Map's iterator also visits what is added on the way, in order: it is the queue.
    for (const [from, distance] of distances) {
      for (const { gateway } of this.adjacentTo(from)) {
        if (!distances.has(gateway) && distance + 1 < infinityOf(gateway))
          distances.set(gateway, distance + 1);
      }
    }
    return distances;
  }
}
