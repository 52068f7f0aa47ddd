// What the map shows of a moment: each element's classes, and the text on it.
import type { NetView } from '../recording/model';
import { edgeId, isLink, netId, nodeId } from './graph';
import type { Tables } from './tables';

export interface Overlay {
  readonly classes: ReadonlyMap<string, ReadonlySet<string>>;
  /** Inside a node's disc. */
  readonly badges: ReadonlyMap<string, string>;
  readonly routed: number;
  readonly running: number;
  /** The gateways that a datagram for the net would go round. */
  readonly looping: readonly string[];
}

type Mark = (id: string, name: string) => void;

/** Whether a datagram that goes from `node` onto the net, or off it to `node`, runs with the edge or against it. */
function arrowOf(net: NetView, node: string, way: 'onto' | 'off'): string {
  const isSource = !isLink(net) || net.members[0] === node;
  return isSource === (way === 'onto') ? 'forth' : 'back';
}

export function overlayOf(tables: Tables, toward: string | undefined): Overlay {
  const classes = new Map<string, Set<string>>();
  const mark: Mark = (id, name) => classes.set(id, (classes.get(id) ?? new Set<string>()).add(name));
  const badges = new Map<string, string>();
  for (const net of tables.nets.values()) markDoubts(tables, net, mark);
  markFaults(tables, mark);

  const hops = new Map<string, readonly string[]>();
  let running = 0;
  for (const { name, protocol } of tables.nodes.values()) {
    const run = tables.runOf(name);
    if (run !== 'running') {
      mark(nodeId(name), run);
      badges.set(nodeId(name), run);
    } else if (protocol !== undefined && toward !== undefined) {
      const route = tables.route(name, toward);
      running++;
      badges.set(nodeId(name), route ? String(route.distance) : '∞');
      mark(nodeId(name), route ? 'routed' : 'unrouted');
      if (route) hops.set(name, route.via);
    }
  }
  const looping = loopsIn(hops);
  if (toward !== undefined) markRoutes(tables, toward, hops, looping, mark);
  return { classes, badges, routed: hops.size, running, looping: [...looping] };
}

/** Where gateways hold an interface or a neighbor to be down. One that all have lost is marked, and not all of them. */
function markDoubts(tables: Tables, net: NetView, mark: Mark): void {
  const doubts = (node: string, other: string): boolean =>
    (tables.neighborState(node, other, net.name) ?? 'up') !== 'up';
  const polling = net.members.filter(
    (node) => !['static', undefined].includes(tables.nodes.get(node)?.protocol),
  );
  const isLost = (node: string): boolean => {
    const holders = polling.filter((other) => tables.neighborState(other, node, net.name) !== undefined);
    const isDown = (tables.get(node, `if.${net.name}`) ?? 'up') !== 'up';
    return isDown || (holders.length > 0 && holders.every((other) => doubts(other, node)));
  };
  const others = net.members.filter((node) => !isLost(node));
  for (const node of net.members) {
    if (!others.includes(node) || others.some((other) => doubts(node, other)))
      mark(edgeId(net, node), 'doubted');
  }
}

function markFaults(tables: Tables, mark: Mark): void {
  for (const { kind, sites, isResting } of tables.faults) {
    for (const [node, name] of isResting ? [] : sites) {
      const net = tables.nets.get(name);
      if (net) mark(edgeId(net, node), kind === 'impair' ? 'impaired' : kind === 'cease' ? 'ceased' : 'cut');
    }
  }
}

function markRoutes(
  tables: Tables,
  toward: string,
  hops: ReadonlyMap<string, readonly string[]>,
  looping: ReadonlySet<string>,
  mark: Mark,
): void {
  const goal = tables.nets.get(toward);
  mark(netId(toward), 'goal');
  for (const [node, via] of hops) {
    if (looping.has(node)) mark(nodeId(node), 'looping');
    if (via.length === 0 && goal && !isLink(goal)) mark(edgeId(goal, node), 'forth');
    for (const hop of via) {
      const shared = (tables.nodes.get(node)?.attachments ?? [])
        .flatMap(({ net }) => tables.nets.get(net) ?? [])
        .filter(({ members }) => members.includes(hop));
      // A route names its next hop, and not the net.
      const net = shared.find(({ name }) => tables.neighborState(node, hop, name) === 'up') ?? shared[0];
      if (net === undefined) continue;
      for (const [end, way] of [
        [node, 'onto'],
        [hop, 'off'],
      ] as const) {
        mark(edgeId(net, end), arrowOf(net, end, way));
        if (looping.has(node) && looping.has(hop)) mark(edgeId(net, end), 'looping');
      }
    }
  }
}

function loopsIn(hops: ReadonlyMap<string, readonly string[]>): Set<string> {
  const comesBack = (start: string): boolean => {
    const reached = new Set(hops.get(start));
    for (const node of reached) for (const hop of hops.get(node) ?? []) reached.add(hop);
    return reached.has(start);
  };
  return new Set([...hops.keys()].filter(comesBack));
}
