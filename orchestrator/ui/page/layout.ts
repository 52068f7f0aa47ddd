// Where each vertex lies: where the topology says, or else by fCoSE. One topology always gives one picture.
import cytoscape from 'cytoscape';
import fcose, { type FcoseLayoutOptions } from 'cytoscape-fcose';
import type { Graph } from './graph';
import { clutterOf, distance, extentOf, seatLeaves, tidy, type Spot, type Spots } from './tidy';

cytoscape.use(fcose);

const EDGE_LENGTH = 105;
/** About the shape of the frame on a wide screen. */
const ASPECT = 1.9;
const MAX_STRETCH = 1.9;
/** Several layouts are tried, and the clearest is kept. Together they place about so many vertices. */
const TRIED_VERTICES = 400;
const MAX_TRIES = 8;
/** Beyond so many vertices, forces take too long, and fCoSE's first draft has to do. */
const MAX_FORCED = 600;

export function layOut(graph: Graph, usesPositions: boolean): Spots {
  const fixed = usesPositions ? givenSpots(graph) : new Map<string, Spot>();
  const count = graph.vertices.length;
  if (fixed.size === count) return tidy(graph, fixed);
  const tries = Array.from({ length: Math.min(MAX_TRIES, Math.ceil(TRIED_VERTICES / count)) }, (_, seed) => {
    const spots = byForces(graph, fixed, seed);
    return tidy(graph, seatLeaves(graph, tidy(graph, fixed.size > 0 ? spots : fitToFrame(spots)), fixed));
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
  const place = (offset: number): number => Math.max(-1e5, Math.min(1e5, (offset / unit) * EDGE_LENGTH));
  return new Map(given.map(({ id, x, y }) => [id, { x: place(x - first.x), y: place(first.y - y) }]));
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
    idealEdgeLength: (edge: cytoscape.EdgeSingular) => 40 + 6 * Math.max(0, edge.target().degree(false) - 3),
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
  const { width, height } = extentOf(all);
  const stretch = Math.min(MAX_STRETCH, Math.max(1.2, (ASPECT * height) / width));
  const [across, down] = [(all[0]?.x ?? 0) > 0 ? -stretch : stretch, (all[0]?.y ?? 0) > 0 ? -1 : 1];
  for (const spot of all) [spot.x, spot.y] = [spot.x * across, spot.y * down];
  return spots;
}

/** Its clutter, and how small it has to be drawn. */
function costOf(graph: Graph, spots: Spots): number {
  const { width, height } = extentOf([...spots.values()]);
  return clutterOf(graph, spots) + Math.max(width / ASPECT, height) / 40;
}
