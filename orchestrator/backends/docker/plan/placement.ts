// Distributes a topology's nodes evenly among engines, so that few nets span two engines.
import { itemAt } from '../../../../node/base/arrays';
import { seededRandom, type Random } from '../../../../node/base/random';
import { lookUp, type Topology } from '../../../topology/common/topology';

/** Each node's engine, as an index. */
export type Placement = ReadonlyMap<string, number>;

/** A fixed seed, not the scenario's: each machine's capacity is checked for its nodes before any scenario starts. */
const SEED = 1;
/** The number of random starts. The best result is used. */
const TRIES = 8;
const MAX_PASSES = 10;

/** Each node's nets, and each net's nodes, by index. */
interface Graph {
  readonly netsOf: readonly (readonly number[])[];
  readonly members: readonly (readonly number[])[];
}

/**
 * The engines' node counts differ by at most one, and the first engines get the smaller counts. The same seed gives the
 * same result.
 */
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
  const assign = (nodes: readonly number[], from: number, count: number): void => {
    if (count === 1) return nodes.forEach((node) => placement.set(itemAt(names, node), from));
    const half = Math.floor(count / 2);
    const start = (engine: number): number => {
      const smaller = engines - (names.length % engines);
      return engine * Math.floor(names.length / engines) + Math.max(0, engine - smaller);
    };
    const selected = bisect({ netsOf, members }, nodes, start(from + half) - start(from), random);
    assign([...selected], from, half);
    assign(
      nodes.filter((node) => !selected.has(node)),
      from + half,
      count - half,
    );
  };
  assign([...indexes.values()], 0, engines);
  return placement;
}

/** Selects `size` of the nodes, so that they have few nets in common with the other nodes. */
function bisect(graph: Graph, nodes: readonly number[], size: number, random: Random): Set<number> {
  let best: Bisection | undefined;
  for (let tries = 0; tries < TRIES; tries++) {
    const bisection = new Bisection(graph, shuffled(nodes, random));
    bisection.grow(size);
    for (let pass = 0; pass < MAX_PASSES && bisection.improve(); pass++);
    if (best === undefined || bisection.spanning < best.spanning) best = bisection;
  }
  return best?.selected ?? new Set();
}

const shuffled = (nodes: readonly number[], random: Random): number[] =>
  nodes
    .map((node) => ({ node, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ node }) => node);

/** A division of nodes into two sides: the selected nodes and the others. */
class Bisection {
  readonly selected = new Set<number>();
  /** The number of nets that have nodes on both sides. */
  spanning = 0;
  /** For each net: how many of the nodes are on it, and how many of those are selected. */
  private readonly onNet: number[];
  private readonly selectedOnNet: number[];
  /** For each node: how many fewer nets would span both sides if the node changed sides. */
  private readonly gains: number[];

  constructor(
    private readonly graph: Graph,
    private readonly nodes: readonly number[],
  ) {
    const all = new Set(nodes);
    this.onNet = graph.members.map((members) => members.filter((node) => all.has(node)).length);
    this.selectedOnNet = graph.members.map(() => 0);
    this.gains = graph.netsOf.map((nets, node) => nets.reduce((sum, net) => sum + this.gainOn(net, node), 0));
  }

  /** Selects `size` nodes breadth first, starting from the first node of the list. */
  grow(size: number): void {
    const { netsOf, members } = this.graph;
    const unreached = new Set(this.nodes);
    for (const root of unreached) {
      const queue = [root];
      unreached.delete(root);
      for (const node of queue) {
        if (this.selected.size === size) return;
        this.move(node);
        for (const net of itemAt(netsOf, node))
          queue.push(...itemAt(members, net).filter((other) => unreached.delete(other)));
      }
    }
  }

  /**
   * One pass of the Kernighan-Lin algorithm. It repeatedly swaps the best pair that has not moved yet, even at a loss,
   * and then returns to the best division that it saw. Returns true if that is an improvement.
   */
  improve(): boolean {
    const free = [true, false].map((side) => this.nodes.filter((node) => this.selected.has(node) === side));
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
    const [all, selected] = [itemAt(this.onNet, net), itemAt(this.selectedOnNet, net)];
    const onSameSide = this.selected.has(node) ? selected : all - selected;
    return Number(onSameSide === 1) - Number(onSameSide === all);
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
    const step = this.selected.delete(node) ? -1 : 1;
    if (step === 1) this.selected.add(node);
    for (const net of nets) this.selectedOnNet[net] = itemAt(this.selectedOnNet, net) + step;
    count(1);
  }
}
