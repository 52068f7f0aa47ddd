// Shares a topology's nodes out among engines, evenly, and so that few nets span two.
import { itemAt } from '../../../node/base/arrays';
import { seededRandom, type Random } from '../../../node/base/random';
import { lookUp, type Topology } from '../../topology/topology';

/** Each node's engine, as an index. */
export type Placement = ReadonlyMap<string, number>;

/** Not the scenario's: the machines are checked for their shares before any scenario's lab is started. */
const SEED = 1;
/** The best of so many tries counts. */
const TRIES = 8;
const MAX_PASSES = 10;

/** Each node's nets, and each net's nodes, by index. */
interface Graph {
  readonly netsOf: readonly (readonly number[])[];
  readonly members: readonly (readonly number[])[];
}

/** Shares differ by one node at most, and the first engines have the smaller ones. The same seed gives the same. */
export function placeNodes(topology: Topology, engines: number, seed = SEED): Placement {
  const names = [...topology.nodes.keys()];
  const indexes = new Map(names.map((name, index) => [name, index]));
  const members = [...topology.nets.values()].map((net) =>
    [...net.members.keys()].map((name) => lookUp(indexes, name)),
  );
  const netsOf = names.map((): number[] => []);
  members.forEach((nodes, net) => nodes.forEach((node) => itemAt(netsOf, node).push(net)));
  const random = seededRandom(seed, 'placement');
  const placement = new Map<string, number>();
  const share = (nodes: readonly number[], from: number, count: number): void => {
    if (count === 1) return nodes.forEach((node) => placement.set(itemAt(names, node), from));
    const half = Math.floor(count / 2);
    const start = (engine: number): number => {
      const smaller = engines - (names.length % engines);
      return engine * Math.floor(names.length / engines) + Math.max(0, engine - smaller);
    };
    const near = bisect({ netsOf, members }, nodes, start(from + half) - start(from), random);
    share([...near], from, half);
    share(
      nodes.filter((node) => !near.has(node)),
      from + half,
      count - half,
    );
  };
  share([...indexes.values()], 0, engines);
  return placement;
}

/** `size` of the nodes, which share few nets with the rest. */
function bisect(graph: Graph, nodes: readonly number[], size: number, random: Random): Set<number> {
  let best: Cut | undefined;
  for (let tries = 0; tries < TRIES; tries++) {
    const cut = new Cut(graph, shuffled(nodes, random));
    cut.grow(size);
    for (let pass = 0; pass < MAX_PASSES && cut.improve(); pass++);
    if (best === undefined || cut.spanning < best.spanning) best = cut;
  }
  return best?.near ?? new Set();
}

const shuffled = (nodes: readonly number[], random: Random): number[] =>
  nodes
    .map((node) => ({ node, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ node }) => node);

/** Some nodes, divided into the near and the far. */
class Cut {
  readonly near = new Set<number>();
  spanning = 0;
  /** For each net: how many of these nodes are on it, and how many of those are near. */
  private readonly onNet: number[];
  private readonly nearOnNet: number[];
  /** By how many a move of each node would lessen the nets that span. */
  private readonly gains: number[];

  constructor(
    private readonly graph: Graph,
    private readonly nodes: readonly number[],
  ) {
    const all = new Set(nodes);
    this.onNet = graph.members.map((members) => members.filter((node) => all.has(node)).length);
    this.nearOnNet = graph.members.map(() => 0);
    this.gains = graph.netsOf.map((nets, node) => nets.reduce((sum, net) => sum + this.gainOn(net, node), 0));
  }

  /** Breadth first, from wherever the shuffle has put first. */
  grow(size: number): void {
    const { netsOf, members } = this.graph;
    const unreached = new Set(this.nodes);
    for (const root of unreached) {
      const queue = [root];
      unreached.delete(root);
      for (const node of queue) {
        if (this.near.size === size) return;
        this.move(node);
        for (const net of itemAt(netsOf, node))
          queue.push(...itemAt(members, net).filter((other) => unreached.delete(other)));
      }
    }
  }

  /** One pass after Kernighan and Lin: swaps the best pair that has not moved, even at a loss, and keeps the best point. */
  improve(): boolean {
    const free = [true, false].map((side) => this.nodes.filter((node) => this.near.has(node) === side));
    const moved: number[] = [];
    let [least, kept] = [this.spanning, 0];
    while (free.every((side) => side.length > 0)) {
      for (const side of free) {
        const node = side.reduce((a, b) => (itemAt(this.gains, b) > itemAt(this.gains, a) ? b : a));
        side.splice(side.indexOf(node), 1);
        this.move(node);
        moved.push(node);
      }
      if (this.spanning < least) [least, kept] = [this.spanning, moved.length];
    }
    for (const node of moved.slice(kept)) this.move(node);
    return kept > 0;
  }

  private gainOn(net: number, node: number): number {
    const [all, near] = [itemAt(this.onNet, net), itemAt(this.nearOnNet, net)];
    const beside = this.near.has(node) ? near : all - near;
    return Number(beside === 1) - Number(beside === all);
  }

  private move(node: number): void {
    const nets = itemAt(this.graph.netsOf, node);
    const count = (sign: number): void => {
      for (const net of nets)
        for (const member of itemAt(this.graph.members, net))
          this.gains[member] = itemAt(this.gains, member) + sign * this.gainOn(net, member);
    };
    this.spanning -= itemAt(this.gains, node);
    count(-1);
    const step = this.near.delete(node) ? -1 : 1;
    if (step === 1) this.near.add(node);
    for (const net of nets) this.nearOnNet[net] = itemAt(this.nearOnNet, net) + step;
    count(1);
  }
}
