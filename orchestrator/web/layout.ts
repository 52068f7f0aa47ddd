// Where each vertex lies: where the topology says, or else by fCoSE. One topology always gives one picture.
import cytoscape from 'cytoscape';
import fcose, { type FcoseLayoutOptions } from 'cytoscape-fcose';
import type { Graph } from './graph';
import { clutterOf, distance, extentOf, seatLeaves, tidy, type Spot, type Spots } from './tidy';

cytoscape.use(fcose);

/** A hub of so many stations has them in a ring round it. */
export const BUSY_HUB = 10;
const RING = { gap: 56, step: 58 };
/** So few vertices have room for longer edges. */
const FEW = 20;
/** More positions than this are drawn closer, and widened to the frame, so that their labels can be read. */
const CROWD = 60;
const CROWDED_EDGE_LENGTH = 68;
const EDGE_LENGTH = 105;
/** About the shape of the frame on a wide screen. */
const ASPECT = 1.9;
const MAX_STRETCH = 1.9;
/** Several layouts are tried, and the clearest is kept. Together they place about so many vertices. */
const TRIED_VERTICES = 300;
const MAX_TRIES = 8;
/** Beyond so many vertices, forces take too long, and fCoSE's first draft has to do. */
const MAX_FORCED = 600;

export function layOut(graph: Graph, usesPositions: boolean): Spots {
  const fixed = usesPositions ? givenSpots(graph) : new Map<string, Spot>();
  const count = graph.vertices.length;
  if (fixed.size === count) return tidy(graph, fixed);
  const tries = Array.from({ length: Math.min(MAX_TRIES, Math.ceil(TRIED_VERTICES / count)) }, (_, seed) => {
    const spots = byForces(graph, fixed, seed);
    return tidy(
      graph,
      seatLeaves(graph, tidy(graph, fixed.size > 0 ? spots : fitToFrame(ringRoundHub(graph, spots))), fixed),
    );
  });
  if (tries.length === 1) return tries[0] ?? fixed;
  return tries
    .map((spots) => ({ spots, cost: costOf(graph, spots) }))
    .reduce((best, each) => (each.cost < best.cost ? each : best)).spots;
}

const median = (values: number[]): number | undefined => values.sort((a, b) => a - b)[values.length >> 1];

/** In any unit, with y upward, as latitude is. */
function givenSpots({ vertices }: Graph): Spots {
  const given = vertices.flatMap(({ id, position }) => (position ? { id, ...position } : []));
  const nearest = given.map((one) => Math.min(...given.map((other) => distance(one, other) || Infinity)));
  const unit = median(nearest.filter(Number.isFinite)) ?? 1;
  const [first = { x: 0, y: 0 }] = given;
  const isCrowd = given.length > CROWD;
  const scale = (isCrowd ? CROWDED_EDGE_LENGTH : EDGE_LENGTH) / unit;
  const place = (offset: number): number => Math.max(-1e5, Math.min(1e5, offset * scale || 0));
  const spots = new Map(given.map(({ id, x, y }) => [id, { x: place(x - first.x), y: place(first.y - y) }]));
  if (isCrowd) widen([...spots.values()], 1);
  return spots;
}

function byForces({ vertices, edges }: Graph, fixed: Spots, seed: number): Spots {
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
    quality: vertices.length > MAX_FORCED && fixed.size === 0 ? 'draft' : 'proof',
    animate: false,
    fit: false,
    packComponents: false,
    nodeRepulsion: 9000,
    // The spokes of a busy hub need room at their far ends.
    idealEdgeLength: (edge: cytoscape.EdgeSingular) =>
      (vertices.length > FEW ? 45 : 75) + 6 * Math.max(0, edge.target().degree(false) - 3),
    fixedNodeConstraint:
      fixed.size > 0 ? [...fixed].map(([nodeId, { x, y }]) => ({ nodeId, position: { x, y } })) : undefined,
  };
  // fCoSE takes no seed, so it is lent Park and Miller's generator.
  const { random } = Math;
  let state = 1983 + seed;
  Math.random = () => (state = (state * 48_271) % 0x7fff_ffff) / 0x7fff_ffff;
  try {
    cy.layout(options).run();
  } finally {
    Math.random = random;
  }
  const spots = new Map(cy.nodes().map((node) => [node.id(), { ...node.position() }]));
  cy.destroy();
  return spots;
}

/** Forces leave a busy hub's spokes bunched. This spreads them evenly, and lays all else in further rings. */
function ringRoundHub({ vertices, edges }: Graph, spots: Spots): Spots {
  const beside = new Map(vertices.map(({ id }): [string, string[]] => [id, []]));
  for (const { source, target } of edges) {
    beside.get(source)?.push(target);
    beside.get(target)?.push(source);
  }
  const [[hub = '', members = []] = [], [, next = []] = []] = [...beside].sort(
    ([, a], [, b]) => b.length - a.length,
  );
  const depths = new Map([[hub, 0]]);
  for (const [id, depth] of depths)
    for (const other of beside.get(id) ?? []) if (!depths.has(other)) depths.set(other, depth + 1);
  if (members.length < Math.max(BUSY_HUB, 2 * next.length) || depths.size < vertices.length) return spots;

  const at = (id: string): Spot => spots.get(id) ?? { x: 0, y: 0 };
  const angleOf = (id: string): number => Math.atan2(at(id).y - at(hub).y, at(id).x - at(hub).x);
  const order = [...new Set(members)].sort((a, b) => angleOf(a) - angleOf(b));
  const radius = Math.max(2 * RING.step, (order.length * RING.gap) / (2 * Math.PI));
  const ringed: Spots = new Map([[hub, { x: 0, y: 0 }]]);
  for (const [id, depth] of [...depths].slice(1)) {
    const inner = (beside.get(id) ?? [])
      .filter((other) => depths.get(other) === depth - 1)
      .flatMap((other) => ringed.get(other) ?? []);
    const sum = (axis: 'x' | 'y'): number => inner.reduce((total, spot) => total + spot[axis], 0);
    const angle =
      depth === 1 ? (2 * Math.PI * order.indexOf(id)) / order.length : Math.atan2(sum('y'), sum('x'));
    const reach = radius + (depth - 1) * RING.step;
    ringed.set(id, { x: reach * Math.cos(angle), y: reach * Math.sin(angle) });
  }
  return ringed;
}

/** Turns the longest axis level, with the first vertex to the left, and widens the whole, as labels and screens are wide. */
function fitToFrame(spots: Spots): Spots {
  const all = [...spots.values()];
  const mean = (of: (spot: Spot) => number): number =>
    all.reduce((sum, spot) => sum + of(spot), 0) / all.length;
  const middle = { x: mean(({ x }) => x), y: mean(({ y }) => y) };
  for (const spot of all) [spot.x, spot.y] = [spot.x - middle.x, spot.y - middle.y];
  const angle =
    Math.atan2(
      2 * mean(({ x, y }) => x * y),
      mean(({ x, y }) => x * x - y * y),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const spot of all) [spot.x, spot.y] = [spot.x * cos + spot.y * sin, spot.y * cos - spot.x * sin];
  widen(all, 1.2);
  const [across, down] = [(all[0]?.x ?? 0) > 0 ? -1 : 1, (all[0]?.y ?? 0) > 0 ? -1 : 1];
  for (const spot of all) [spot.x, spot.y] = [spot.x * across, spot.y * down];
  return spots;
}

function widen(spots: readonly Spot[], least: number): void {
  const { width, height } = extentOf(spots);
  const stretch = Math.min(MAX_STRETCH, Math.max(least, (ASPECT * height) / width));
  for (const spot of spots) spot.x *= stretch;
}

/** Its clutter, and how small it has to be drawn. */
function costOf(graph: Graph, spots: Spots): number {
  const { width, height } = extentOf([...spots.values()]);
  return clutterOf(graph, spots) + Math.max(width / ASPECT, height) / 40;
}
