// What one system should offer another, by the rule in docs/reference/egp.md. The gateways are configured by `Offers`, which
// walks forward from the gateway that offers. The oracle must not repeat its mistakes, and so works differently:
// it splits the catenet into connected groups, and looks back from the net.
import { crossesSystems, isRouting, type NeighborGraph } from './expected-neighbors';
import type { Gateway, Net } from './topology';

/** Two routing gateways that are neighbors on a net. Each pair has a link in either direction. */
interface Link {
  readonly from: Gateway;
  readonly to: Gateway;
  readonly net: Net;
}

/** The groups of gateways that some links join, as a union-find structure. */
class Groups {
  private readonly parents = new Map<Gateway, Gateway>();

  constructor(links: readonly Link[]) {
    for (const { from, to } of links) {
      const [one, other] = [this.leaderOf(from), this.leaderOf(to)];
      if (one !== other) this.parents.set(other, one);
    }
  }

  /** The member that stands for the gateway's group. */
  leaderOf(gateway: Gateway): Gateway {
    let leader = gateway;
    for (let parent = this.parents.get(leader); parent; parent = this.parents.get(leader)) leader = parent;
    if (leader !== gateway) this.parents.set(gateway, leader);
    return leader;
  }

  areJoined(one: Gateway, other: Gateway): boolean {
    return this.leaderOf(one) === this.leaderOf(other);
  }
}

type GatewayTest = (gateway: Gateway) => boolean;

export class ExpectedOffers {
  private readonly links: Link[] = [];
  /** For each gateway, those that may send through it. */
  private readonly senders = new Map<Gateway, Gateway[]>();
  /** A system that is in two pieces counts as two. */
  private readonly systems: Groups;
  /** The routing gateways that can learn routes from each other, across systems too. */
  private readonly regions: Groups;
  /** By the gateway that offers, then the one that is offered to. */
  private readonly behind = new Map<Gateway, Map<Gateway, GatewayTest>>();
  /** By the leader of a region, then the net. */
  private readonly sources = new Map<Gateway, Map<Net, readonly Gateway[]>>();

  constructor(private readonly graph: NeighborGraph) {
    for (const from of graph.ways.keys()) this.senders.set(from, []);
    for (const [from, ways] of graph.ways) {
      for (const { gateway: to, net } of ways) {
        this.senders.get(to)?.push(from);
        if (isRouting(from) && isRouting(to)) this.links.push({ from, to, net });
      }
    }
    this.systems = new Groups(this.links.filter(({ from, to }) => !crossesSystems(from, to)));
    this.regions = new Groups(this.links);
  }

  /** Whether `speaker` should tell its neighbor `listener` of a route to the net. */
  isOffered(speaker: Gateway, listener: Gateway, net: Net): boolean {
    if (!crossesSystems(speaker, listener)) return true;
    const region = this.regions.leaderOf(speaker);
    const sources = cached(this.sources, region, net, () => this.sourcesOf(net, region));
    return sources.some(cached(this.behind, speaker, listener, () => this.behindTest(speaker, listener)));
  }

  /** Where a route to the net can begin in a region: at gateways on it, or beside a static one that leads to it. */
  private sourcesOf(net: Net, region: Gateway): Gateway[] {
    const sources: Gateway[] = [];
    const found = new Set(this.graph.attached.get(net));
    for (const gateway of found) {
      if (this.regions.areJoined(gateway, region)) sources.push(gateway);
      else for (const sender of this.senders.get(gateway) ?? []) found.add(sender);
    }
    return sources;
  }

  /** Tells the routing gateways that the speaker reaches without the listener's system. */
  private behindTest(speaker: Gateway, listener: Gateway): GatewayTest {
    const { systems } = this;
    const ways = this.graph.ways.get(listener) ?? [];
    const borders = ways.filter(({ gateway }) => gateway === speaker);
    const border = borders.length === 1 ? borders[0]?.net : undefined;
    const links = this.links.filter(
      ({ from, to }) => !systems.areJoined(from, listener) && !systems.areJoined(to, listener),
    );
    // The only net between the two is left out at first. It leads to no third party that the listener meets itself.
    const groups = new Groups(links.filter(({ net }) => net !== border));
    const met = new Set(ways.map(({ gateway }) => gateway));
    const crossings = links.filter(
      ({ to, net }) => net === border && (systems.areJoined(to, speaker) || !met.has(to)),
    );
    const leaders = new Set([groups.leaderOf(speaker)]);
    for (const leader of leaders) {
      for (const { from, to } of crossings)
        if (groups.leaderOf(from) === leader) leaders.add(groups.leaderOf(to));
    }
    return (gateway) => leaders.has(groups.leaderOf(gateway));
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
