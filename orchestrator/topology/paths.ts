// Computes the routes that the gateways should have. This code is used to judge them, so it shares no code with the
// routing protocols, nor with the rules in routing/ from which the gateways' configurations are made.
import { itemAt } from '../../node/base/arrays';
import type { Adjacency, Gateway, Net, Topology } from './common/topology';
import { ExpectedAdvertisements } from './expected-advertisements';
import { expectedNeighbors, isRouting, type ListChanges } from './expected-neighbors';

/** What has failed at one moment. The object never changes: each new fault makes a new object. */
export interface Failures {
  /** Whether the node runs, and can both send and receive on the net. */
  isAttached(node: string, net: string): boolean;
  /** Whether a fault separates these two nodes from each other on the net. */
  areSeparated(node: string, other: string, net: string): boolean;
  /** They change who exchanges routes, but not what the gateways were configured to assume or to advertise. */
  readonly listChanges?: ListChanges;
}

export const UNDAMAGED: Failures = { isAttached: () => true, areSeparated: () => false };

/** The distance of a gateway that has no path. */
export const NO_PATH = -1;

/** Whether a gateway would send through that neighbor. */
export type HopTest = (from: Gateway, through: Gateway) => boolean;

interface SearchOptions {
  /** If this is given, paths also lead through non-routing gateways, by the hops that it allows. */
  readonly allowsHop?: HopTest;
  /** Gateways that count as one hop from the net, however long their paths are. */
  readonly oneHopAway?: readonly Gateway[];
  /** If false, paths may be as long as `infinity`, or longer. */
  readonly bounded?: boolean;
}

/** The facts that no failure changes. A gateway's number is its index in the topology. */
interface Layout {
  readonly gateways: readonly Gateway[];
  readonly numbers: ReadonlyMap<Gateway, number>;
  /** The possible next hops of each gateway, by its number. */
  readonly adjacencies: readonly (readonly Adjacency[])[];
  readonly attached: ReadonlyMap<Net, readonly Gateway[]>;
  readonly advertisements: ExpectedAdvertisements;
  /** All gateways route and are in one system, so each advertises all of its routes. */
  readonly isSingleSystem: boolean;
}

const layouts = new WeakMap<Topology, Layout>();

function layoutOf(topology: Topology): Layout {
  const gateways = [...topology.gateways.values()];
  const graph = expectedNeighbors(topology);
  return {
    gateways,
    numbers: new Map(gateways.map((gateway, number) => [gateway, number])),
    adjacencies: [...graph.adjacencies.values()],
    attached: graph.attached,
    advertisements: new ExpectedAdvertisements(graph),
    isSingleSystem: gateways.every(
      (gateway) => isRouting(gateway) && gateway.system === itemAt(gateways, 0).system,
    ),
  };
}

export class ShortestPaths {
  private readonly layout: Layout;
  /** The next hops that each gateway can still use, by its number. */
  private readonly nextHops: (readonly Adjacency[])[];
  /** The reverse: the numbers of the gateways that can send through each gateway. */
  private readonly senders: number[][];
  private readonly infinities: readonly number[];
  /** The gateways that the latest search reached, nearest first. */
  private readonly queue: number[];
  private reached = 0;

  constructor(
    topology: Topology,
    private readonly failures: Failures,
  ) {
    this.layout = layouts.get(topology) ?? layoutOf(topology);
    layouts.set(topology, this.layout);
    const { gateways } = this.layout;
    const adjacencies = failures.listChanges?.size
      ? [...expectedNeighbors(topology, failures.listChanges).adjacencies.values()]
      : this.layout.adjacencies;
    this.infinities = gateways.map(({ infinity }) => infinity);
    this.queue = gateways.map(() => 0);
    this.senders = gateways.map(() => []);
    this.nextHops = gateways.map(({ name }, from) => {
      const usable = itemAt(adjacencies, from).filter(
        ({ gateway, net }) =>
          failures.isAttached(name, net.name) &&
          failures.isAttached(gateway.name, net.name) &&
          !failures.areSeparated(name, gateway.name, net.name),
      );
      for (const { gateway } of usable) itemAt(this.senders, this.numberOf(gateway)).push(from);
      return usable;
    });
  }

  /** A gateway's index in the topology. */
  numberOf(gateway: Gateway): number {
    const number = this.layout.numbers.get(gateway);
    if (number === undefined) throw new Error(`${JSON.stringify(gateway.name)} is of another topology`);
    return number;
  }

  /** The neighbors that a gateway can still send through. */
  nextHopsOf(from: Gateway): readonly Adjacency[] {
    return itemAt(this.nextHops, this.numberOf(from));
  }

  /** The neighbors that a gateway can still send through, and that may advertise that net to it. */
  nextHopsToward(from: Gateway, toward: Net): Adjacency[] {
    return this.nextHopsOf(from).filter(({ gateway }) =>
      this.layout.advertisements.isAdvertised(gateway, from, toward),
    );
  }

  /** The result of `search` as a map, with the nearest gateway first. */
  distancesTo(net: Net, options?: SearchOptions): Map<Gateway, number> {
    const { gateways } = this.layout;
    const distances = new Int16Array(gateways.length);
    this.search(net, distances, options);
    const reached = this.queue.slice(0, this.reached);
    return new Map(reached.map((number) => [itemAt(gateways, number), distances[number] ?? NO_PATH]));
  }

  /**
   * Fills in each gateway's distance from the net, by its number. The search is breadth first, through routing
   * gateways. A gateway whose distance would reach its own `infinity` has no route, and so advertises none.
   */
  search(
    net: Net,
    distances: Int16Array,
    { allowsHop, oneHopAway = [], bounded = true }: SearchOptions = {},
  ): void {
    const { queue, senders, infinities } = this;
    const { attached, isSingleSystem } = this.layout;
    let reached = 0;
    distances.fill(NO_PATH);
    for (const gateway of attached.get(net) ?? []) {
      if (!this.failures.isAttached(gateway.name, net.name) || (!isRouting(gateway) && !allowsHop)) continue;
      const number = (queue[reached++] = this.numberOf(gateway));
      distances[number] = 0;
    }
    for (const gateway of oneHopAway) {
      const number = this.numberOf(gateway);
      if (distances[number] !== NO_PATH) continue;
      queue[reached++] = number;
      distances[number] = 1;
    }
    for (let next = 0; next < reached; next++) {
      const near = queue[next] ?? 0;
      const distance = distances[near] ?? 0;
      for (const far of senders[near] ?? []) {
        if (distances[far] !== NO_PATH || (bounded && distance + 1 >= (infinities[far] ?? 0))) continue;
        if (!isSingleSystem && !this.canLearnFrom(far, near, net, allowsHop)) continue;
        distances[far] = distance + 1;
        queue[reached++] = far;
      }
    }
    this.reached = reached;
  }

  private canLearnFrom(listener: number, speaker: number, net: Net, allowsHop: HopTest | undefined): boolean {
    const [near, far] = [itemAt(this.layout.gateways, speaker), itemAt(this.layout.gateways, listener)];
    return (
      (allowsHop ? allowsHop(far, near) : isRouting(far)) &&
      this.layout.advertisements.isAdvertised(near, far, net)
    );
  }
}
