// The oracle. It shares no code with the routing protocols, which it judges. Who may be whose neighbor, and what
// one system offers another, are rules of the topology: it takes them as given, as the gateways' configurations do.
import { isStatic, meet, Offers } from './systems';
import {
  gatewaysBeside,
  gatewaysOn,
  knows,
  type Adjacency,
  type Gateway,
  type Net,
  type Topology,
} from './topology';

/** The catenet as it is now. */
export interface Damage {
  /** Whether the node runs, and can both send and receive on the net. */
  works(node: string, net: string): boolean;
  /** Whether these two in particular are cut off from each other there. */
  parted(node: string, other: string, net: string): boolean;
}

export const UNDAMAGED: Damage = { works: () => true, parted: () => false };

export class ShortestPaths {
  /** The gateways that each can send through, and those that can send through it. */
  private readonly onward = new Map<Gateway, Adjacency[]>();
  private readonly backward = new Map<Gateway, Gateway[]>();
  private readonly offers: Offers;

  constructor(
    private readonly topology: Topology,
    private readonly damage: Damage,
  ) {
    this.offers = new Offers(topology);
    for (const gateway of topology.gateways.values()) this.backward.set(gateway, []);
    for (const from of topology.gateways.values()) {
      const usable = ({ gateway, net }: Adjacency): boolean =>
        (isStatic(from) || isStatic(gateway) ? knows(from, gateway) : meet(from, gateway)) &&
        damage.works(from.name, net.name) &&
        damage.works(gateway.name, net.name) &&
        !damage.parted(from.name, gateway.name, net.name);
      const ways = gatewaysBeside(topology, from).filter(usable);
      this.onward.set(from, ways);
      for (const { gateway } of ways) this.backward.get(gateway)?.push(from);
    }
  }

  /** The working ways by which the gateway could send toward that net. */
  waysOf(from: Gateway, toward: Net): Adjacency[] {
    return (this.onward.get(from) ?? []).filter(({ gateway }) => this.offers.offers(gateway, from, toward));
  }

  /**
   * Breadth first from the net, through routing gateways; with `shortcuts`, through non-routing ones too, where
   * `takesShortcut` allows. A gateway at its own infinity, or beyond, has no route and passes none on.
   */
  distancesTo(net: Net, { shortcuts = false, bounded = true } = {}): Map<Gateway, number> {
    const counts = (gateway: Gateway): boolean => shortcuts || !isStatic(gateway);
    const attached = gatewaysOn(this.topology, net).filter(
      (gateway) => this.damage.works(gateway.name, net.name) && counts(gateway),
    );
    const distances = new Map(attached.map((gateway) => [gateway, 0]));
    // A Map's iterator also visits what is added on the way, in order: it is the queue.
    for (const [near, distance] of distances) {
      for (const far of this.backward.get(near) ?? []) {
        if (distances.has(far) || !counts(far) || (bounded && distance + 1 >= far.infinity)) continue;
        if (isStatic(near) && !takesShortcut(far, distance)) continue;
        if (this.offers.offers(near, far, net)) distances.set(far, distance + 1);
      }
    }
    return distances;
  }
}

/** Whether a gateway uses a non-routing neighbor at that distance from a net which routing gateways also lead to. */
export function takesShortcut(gateway: Gateway, distance: number): boolean {
  if (isStatic(gateway) || gateway.nonRouting === 'actual' || gateway.nonRouting === 'tailored') return true;
  return gateway.nonRouting === 'redundant' && distance === 0;
}
