// Which nets one system should advertise to another, by the rule in docs/reference/egp.md. The gateways are configured
// by `Advertisements`, which searches forward from the advertising gateway. This code must not repeat a mistake of that
// class, so it works differently: it splits the catenet into connected components, and searches back from the net.
import { crossesSystems, isRouting, type NeighborGraph } from './expected-neighbors';
import type { Gateway, Net } from './common/topology';

/** Two routing gateways that are neighbors on a net. Each pair has a link in either direction. */
interface Link {
  readonly from: Gateway;
  readonly to: Gateway;
  readonly net: Net;
}

/** The connected components that some links form, as a union-find structure. */
class Components {
  private readonly parents = new Map<Gateway, Gateway>();

  constructor(links: readonly Link[]) {
    for (const { from, to } of links) {
      const [one, other] = [this.rootOf(from), this.rootOf(to)];
      if (one !== other) this.parents.set(other, one);
    }
  }

  /** The gateway that represents this gateway's component. */
  rootOf(gateway: Gateway): Gateway {
    let root = gateway;
    for (let parent = this.parents.get(root); parent; parent = this.parents.get(root)) root = parent;
    if (root !== gateway) this.parents.set(gateway, root);
    return root;
  }

  areConnected(one: Gateway, other: Gateway): boolean {
    return this.rootOf(one) === this.rootOf(other);
  }
}

type GatewayTest = (gateway: Gateway) => boolean;

export class ExpectedAdvertisements {
  private readonly links: Link[] = [];
  /** For each gateway, the gateways that may send through it. */
  private readonly senders = new Map<Gateway, Gateway[]>();
  /** The gateways of one system that are connected. A system that is in two pieces counts as two. */
  private readonly systems: Components;
  /** The routing gateways that can learn routes from each other, across systems too. */
  private readonly regions: Components;
  /** Indexed by the gateway that advertises, and then by the gateway that listens. */
  private readonly behind = new Map<Gateway, Map<Gateway, GatewayTest>>();
  /** Indexed by the root of a region, and then by the net. */
  private readonly sources = new Map<Gateway, Map<Net, readonly Gateway[]>>();

  constructor(private readonly graph: NeighborGraph) {
    for (const from of graph.adjacencies.keys()) this.senders.set(from, []);
    for (const [from, adjacencies] of graph.adjacencies) {
      for (const { gateway: to, net } of adjacencies) {
        this.senders.get(to)?.push(from);
        if (isRouting(from) && isRouting(to)) this.links.push({ from, to, net });
      }
    }
    this.systems = new Components(this.links.filter(({ from, to }) => !crossesSystems(from, to)));
    this.regions = new Components(this.links);
  }

  /** Whether `speaker` should advertise a route to the net to its neighbor `listener`. */
  isAdvertised(speaker: Gateway, listener: Gateway, net: Net): boolean {
    if (!crossesSystems(speaker, listener)) return true;
    const region = this.regions.rootOf(speaker);
    const sources = cached(this.sources, region, net, () => this.sourcesOf(net, region));
    return sources.some(cached(this.behind, speaker, listener, () => this.behindTest(speaker, listener)));
  }

  /** The gateways of a region that originate a route to the net: they are on it, or a static neighbor leads to it. */
  private sourcesOf(net: Net, region: Gateway): Gateway[] {
    const sources: Gateway[] = [];
    const found = new Set(this.graph.attached.get(net));
    for (const gateway of found) {
      if (this.regions.areConnected(gateway, region)) sources.push(gateway);
      else for (const sender of this.senders.get(gateway) ?? []) found.add(sender);
    }
    return sources;
  }

  /** Returns a test for whether the speaker reaches a routing gateway without passing the listener's system. */
  private behindTest(speaker: Gateway, listener: Gateway): GatewayTest {
    const { systems } = this;
    const adjacencies = this.graph.adjacencies.get(listener) ?? [];
    const borders = adjacencies.filter(({ gateway }) => gateway === speaker);
    const border = borders.length === 1 ? borders[0]?.net : undefined;
    const links = this.links.filter(
      ({ from, to }) => !systems.areConnected(from, listener) && !systems.areConnected(to, listener),
    );
    // If the two share only one net, it is left out at first. Links across it are added below, except those to a
    // gateway of a third system that is a neighbor of the listener too.
    const components = new Components(links.filter(({ net }) => net !== border));
    const listenerNeighbors = new Set(adjacencies.map(({ gateway }) => gateway));
    const crossings = links.filter(
      ({ to, net }) => net === border && (systems.areConnected(to, speaker) || !listenerNeighbors.has(to)),
    );
    const roots = new Set([components.rootOf(speaker)]);
    for (const root of roots) {
      for (const { from, to } of crossings)
        if (components.rootOf(from) === root) roots.add(components.rootOf(to));
    }
    return (gateway) => roots.has(components.rootOf(gateway));
  }
}

function cached<Key, Value>(
  table: Map<Gateway, Map<Key, Value>>,
  gateway: Gateway,
  key: Key,
  compute: () => Value,
): Value {
  const row = table.get(gateway) ?? new Map<Key, Value>();
  const value = row.get(key) ?? compute();
  table.set(gateway, row.set(key, value));
  return value;
}
