// Computes the position of each vertex. It uses the positions in the topology file, and the force-directed layout fCoSE
// for vertices that have none. The same topology always gives the same layout.
import cytoscape from 'cytoscape';
import fcose, { type FcoseLayoutOptions } from 'cytoscape-fcose';
import {
  countCrossings,
  declutter,
  distance,
  extentOf,
  placeLeaves,
  type Position,
  type Positions,
} from './declutter';
import type { Graph } from './graph';

cytoscape.use(fcose);

/** If a hub has at least this many nodes, they are placed in a ring around it. */
export const LARGE_HUB = 10;
/** The distance between two nodes on the innermost ring, and the distance between two rings. */
const RING = { gap: 56, step: 58 };
/** A graph with at most this many vertices has room for longer edges. */
const SMALL_GRAPH = 20;
/**
 * With more given positions than this, the layout is made denser and wider, so that the labels are still readable
 * when it is fitted to the frame.
 */
const MANY_POSITIONS = 60;
const CROWDED_EDGE_LENGTH = 68;
const EDGE_LENGTH = 105;
/** The approximate ratio of the frame's width to its height on a wide screen. */
const ASPECT_RATIO = 1.9;
const MAX_STRETCH = 1.9;
/** Several layouts are tried, and the clearest is used. All tries together place about this many vertices. */
const VERTEX_BUDGET = 300;
const MAX_TRIES = 8;
/** With more vertices than this, the force simulation takes too long, so only fCoSE's draft quality is used. */
const MAX_SIMULATED_VERTICES = 600;

export function layOut(graph: Graph, usesPositions: boolean): Positions {
  const fixed = usesPositions ? givenPositions(graph) : new Map<string, Position>();
  const count = graph.vertices.length;
  if (fixed.size === count) return declutter(graph, fixed);
  const tries = Array.from({ length: Math.min(MAX_TRIES, Math.ceil(VERTEX_BUDGET / count)) }, (_, seed) => {
    const positions = forceLayout(graph, fixed, seed);
    return declutter(
      graph,
      placeLeaves(
        graph,
        declutter(graph, fixed.size > 0 ? positions : fitToFrame(ringAroundHub(graph, positions))),
        fixed,
      ),
    );
  });
  if (tries.length === 1) return tries[0] ?? fixed;
  return tries
    .map((positions) => ({ positions, cost: costOf(graph, positions) }))
    .reduce((best, each) => (each.cost < best.cost ? each : best)).positions;
}

const median = (values: number[]): number | undefined => values.sort((a, b) => a - b)[values.length >> 1];

/**
 * Scales the positions of the topology file to pixels. They can be in any unit, and their y axis points up, like
 * latitude.
 */
function givenPositions({ vertices }: Graph): Positions {
  const given = vertices.flatMap(({ id, position }) => (position ? { id, ...position } : []));
  const nearest = given.map((one) => Math.min(...given.map((other) => distance(one, other) || Infinity)));
  const unit = median(nearest.filter(Number.isFinite)) ?? 1;
  const [first = { x: 0, y: 0 }] = given;
  const isCrowded = given.length > MANY_POSITIONS;
  const scale = (isCrowded ? CROWDED_EDGE_LENGTH : EDGE_LENGTH) / unit;
  const place = (offset: number): number => Math.max(-1e5, Math.min(1e5, offset * scale || 0));
  const positions = new Map(
    given.map(({ id, x, y }) => [id, { x: place(x - first.x), y: place(first.y - y) }]),
  );
  if (isCrowded) widen([...positions.values()], 1);
  return positions;
}

function forceLayout({ vertices, edges }: Graph, fixed: Positions, seed: number): Positions {
  const cy = cytoscape({
    headless: true,
    styleEnabled: true,
    layout: { name: 'preset' },
    style: [{ selector: 'node', style: { width: 50, height: 50 } }],
    elements: [...vertices, ...edges].map(({ id, ...rest }) => ({
      data: 'source' in rest ? { id, source: rest.source, target: rest.target } : { id },
    })),
  });
  const options: FcoseLayoutOptions = {
    name: 'fcose',
    quality: vertices.length > MAX_SIMULATED_VERTICES && fixed.size === 0 ? 'draft' : 'proof',
    animate: false,
    fit: false,
    packComponents: false,
    nodeRepulsion: 9000,
    // A hub with many nodes needs longer spokes, so that the nodes have room.
    idealEdgeLength: (edge: cytoscape.EdgeSingular) =>
      (vertices.length > SMALL_GRAPH ? 45 : 75) + 6 * Math.max(0, edge.target().degree(false) - 3),
    fixedNodeConstraint:
      fixed.size > 0 ? [...fixed].map(([nodeId, { x, y }]) => ({ nodeId, position: { x, y } })) : undefined,
  };
  // fCoSE has no option for a seed, so Math.random is replaced by a Park-Miller generator while it runs.
  const { random } = Math;
  let state = 1983 + seed;
  Math.random = () => (state = (state * 48_271) % 0x7fff_ffff) / 0x7fff_ffff;
  try {
    cy.layout(options).run();
  } finally {
    Math.random = random;
  }
  const positions = new Map(cy.nodes().map((node) => [node.id(), { ...node.position() }]));
  cy.destroy();
  return positions;
}

/**
 * The force simulation leaves the spokes of a large hub bunched together. If one hub dominates a connected graph, this
 * spreads its nodes evenly on a ring, and puts all other vertices on further rings, by their distance from the hub.
 */
function ringAroundHub({ vertices, edges }: Graph, positions: Positions): Positions {
  const adjacent = new Map(vertices.map(({ id }): [string, string[]] => [id, []]));
  for (const { source, target } of edges) {
    adjacent.get(source)?.push(target);
    adjacent.get(target)?.push(source);
  }
  const [largest, secondLargest] = [...adjacent].sort(([, a], [, b]) => b.length - a.length);
  const [hub = '', members = []] = largest ?? [];
  const depths = new Map([[hub, 0]]);
  for (const [id, depth] of depths)
    for (const other of adjacent.get(id) ?? []) if (!depths.has(other)) depths.set(other, depth + 1);
  if (
    members.length < Math.max(LARGE_HUB, 2 * (secondLargest?.[1].length ?? 0)) ||
    depths.size < vertices.length
  )
    return positions;

  const positionOf = (id: string): Position => positions.get(id) ?? { x: 0, y: 0 };
  const angleOf = (id: string): number =>
    Math.atan2(positionOf(id).y - positionOf(hub).y, positionOf(id).x - positionOf(hub).x);
  const order = [...new Set(members)].sort((a, b) => angleOf(a) - angleOf(b));
  const radius = Math.max(2 * RING.step, (order.length * RING.gap) / (2 * Math.PI));
  const ringed: Positions = new Map([[hub, { x: 0, y: 0 }]]);
  for (const [id, depth] of [...depths].slice(1)) {
    const inner = (adjacent.get(id) ?? [])
      .filter((other) => depths.get(other) === depth - 1)
      .flatMap((other) => ringed.get(other) ?? []);
    const sum = (axis: 'x' | 'y'): number => inner.reduce((total, position) => total + position[axis], 0);
    const angle =
      depth === 1 ? (2 * Math.PI * order.indexOf(id)) / order.length : Math.atan2(sum('y'), sum('x'));
    const ringRadius = radius + (depth - 1) * RING.step;
    ringed.set(id, { x: ringRadius * Math.cos(angle), y: ringRadius * Math.sin(angle) });
  }
  return ringed;
}

/**
 * Rotates the layout so that its longest axis is horizontal and the first vertex is on the left. Then widens it,
 * because labels and screens are wide.
 */
function fitToFrame(positions: Positions): Positions {
  const all = [...positions.values()];
  const mean = (of: (position: Position) => number): number =>
    all.reduce((sum, position) => sum + of(position), 0) / all.length;
  const middle = { x: mean(({ x }) => x), y: mean(({ y }) => y) };
  for (const position of all) [position.x, position.y] = [position.x - middle.x, position.y - middle.y];
  const angle =
    Math.atan2(
      2 * mean(({ x, y }) => x * y),
      mean(({ x, y }) => x * x - y * y),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const position of all)
    [position.x, position.y] = [position.x * cos + position.y * sin, position.y * cos - position.x * sin];
  widen(all, 1.2);
  const [flipX, flipY] = [(all[0]?.x ?? 0) > 0 ? -1 : 1, (all[0]?.y ?? 0) > 0 ? -1 : 1];
  for (const position of all) [position.x, position.y] = [position.x * flipX, position.y * flipY];
  return positions;
}

function widen(positions: readonly Position[], minStretch: number): void {
  const { width, height } = extentOf(positions);
  const stretch = Math.min(MAX_STRETCH, Math.max(minStretch, (ASPECT_RATIO * height) / width));
  for (const position of positions) position.x *= stretch;
}

/**
 * Lower is better. The cost grows with the number of crossings, and with how far the layout must shrink to fit the
 * frame.
 */
function costOf(graph: Graph, positions: Positions): number {
  const { width, height } = extentOf([...positions.values()]);
  return countCrossings(graph, positions) + Math.max(width / ASPECT_RATIO, height) / 40;
}
