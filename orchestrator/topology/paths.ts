// The oracle. It shares no code with what it judges: neither with the routing protocols, nor with the rules that the
// gateways' configurations are made from.
import { itemAt } from '../../node/base/arrays';
import { expectedNeighbors, isRouting } from './expected-neighbors';
import { ExpectedOffers } from './expected-offers';
import type { Adjacency, Gateway, Net, Topology } from './topology';

/** The catenet as it is now. It does not change: a new fault makes a new one. */
export interface Failures {
  /** Whether the node runs, and can both send and receive on the net. */
  isAttached(node: string, net: string): boolean;
  /** Whether these two in particular are cut off from each other there. */
  areSeparated(node: string, other: string, net: string): boolean;
}

export const UNDAMAGED: Failures = { isAttached: () => true, areSeparated: () => false };

/** In place of a distance. */
export const NO_PATH = -1;

/** Whether a gateway would send through that neighbor. */
export type HopTest = (from: Gateway, through: Gateway) => boolean;

interface Searching {
  /** With this, paths lead through non-routing gateways too, by the hops that it allows. */
  readonly takes?: HopTest;
  /** False: they go on past infinity. */
  readonly bounded?: boolean;
}

/** What no damage changes. A gateway's number is its place in the topology. */
interface Layout {
  readonly gateways: readonly Gateway[];
  readonly numbers: ReadonlyMap<Gateway, number>;
  /** By number: the ways to those that it may have as neighbors. */
  readonly ways: readonly (readonly Adjacency[])[];
  readonly attached: ReadonlyMap<Net, readonly Gateway[]>;
  readonly offers: ExpectedOffers;
  /** Every gateway routes, and all in one system: each passes on all that it knows. */
  readonly isPlain: boolean;
}

const layouts = new WeakMap<Topology, Layout>();

function layOut(topology: Topology): Layout {
  const gateways = [...topology.gateways.values()];
  const graph = expectedNeighbors(topology);
  return {
    gateways,
    numbers: new Map(gateways.map((gateway, number) => [gateway, number])),
    ways: [...graph.ways.values()],
    attached: graph.attached,
    offers: new ExpectedOffers(graph),
    isPlain: gateways.every((gateway) => isRouting(gateway) && gateway.system === itemAt(gateways, 0).system),
  };
}

export class ShortestPaths {
  private readonly layout: Layout;
  /** By number: the ways that each gateway can send by, and the numbers of those that can send through it. */
  private readonly onward: (readonly Adjacency[])[];
  private readonly backward: number[][];
  private readonly infinities: readonly number[];
  /** The gateways that the latest search reached, nearest first. */
  private readonly queue: number[];
  private reached = 0;

  constructor(
    topology: Topology,
    private readonly damage: Failures,
  ) {
    this.layout = layouts.get(topology) ?? layOut(topology);
    layouts.set(topology, this.layout);
    const { gateways, ways } = this.layout;
    this.infinities = gateways.map(({ infinity }) => infinity);
    this.queue = gateways.map(() => 0);
    this.backward = gateways.map(() => []);
    this.onward = gateways.map(({ name }, from) => {
      const usable = itemAt(ways, from).filter(
        ({ gateway, net }) =>
          damage.isAttached(name, net.name) &&
          damage.isAttached(gateway.name, net.name) &&
          !damage.areSeparated(name, gateway.name, net.name),
      );
      for (const { gateway } of usable) itemAt(this.backward, this.numberOf(gateway)).push(from);
      return usable;
    });
  }

  /** A gateway's place in the topology. */
  numberOf(gateway: Gateway): number {
    const number = this.layout.numbers.get(gateway);
    if (number === undefined) throw new Error(`${JSON.stringify(gateway.name)} is of another topology`);
    return number;
  }

  /** The working ways to a gateway's neighbors. */
  waysFrom(from: Gateway): readonly Adjacency[] {
    return itemAt(this.onward, this.numberOf(from));
  }

  /** The working ways by which the gateway could send toward that net. */
  waysOf(from: Gateway, toward: Net): Adjacency[] {
    return this.waysFrom(from).filter(({ gateway }) => this.layout.offers.isOffered(gateway, from, toward));
  }

  /** Those of `search`, nearest first. */
  distancesTo(net: Net, options?: Searching): Map<Gateway, number> {
    const { gateways } = this.layout;
    const distances = new Int16Array(gateways.length);
    this.search(net, distances, options);
    const reached = this.queue.slice(0, this.reached);
    return new Map(reached.map((number) => [itemAt(gateways, number), distances[number] ?? NO_PATH]));
  }

  /**
   * Fills in each gateway's distance from the net, by its number. It goes breadth first from the net, through routing
   * gateways. A gateway at its own infinity, or beyond, has no route and passes none on.
   */
  search(net: Net, distances: Int16Array, { takes, bounded = true }: Searching = {}): void {
    const { queue, backward, infinities } = this;
    const { attached, isPlain } = this.layout;
    let reached = 0;
    distances.fill(NO_PATH);
    for (const gateway of attached.get(net) ?? []) {
      if (!this.damage.isAttached(gateway.name, net.name) || (!isRouting(gateway) && !takes)) continue;
      const number = (queue[reached++] = this.numberOf(gateway));
      distances[number] = 0;
    }
    for (let next = 0; next < reached; next++) {
      const near = queue[next] ?? 0;
      const distance = distances[near] ?? 0;
      for (const far of backward[near] ?? []) {
        if (distances[far] !== NO_PATH || (bounded && distance + 1 >= (infinities[far] ?? 0))) continue;
        if (!isPlain && !this.passesOn(near, far, net, takes)) continue;
        distances[far] = distance + 1;
        queue[reached++] = far;
      }
    }
    this.reached = reached;
  }

  private passesOn(from: number, to: number, net: Net, takes: HopTest | undefined): boolean {
    const [near, far] = [itemAt(this.layout.gateways, from), itemAt(this.layout.gateways, to)];
    return (takes ? takes(far, near) : isRouting(far)) && this.layout.offers.isOffered(near, far, net);
  }
}
