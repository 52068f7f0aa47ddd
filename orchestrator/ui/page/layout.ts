// Where each vertex lies: where the topology says, or else by fCoSE. One topology always gives one picture.
import cytoscape from 'cytoscape';
import fcose, { type FcoseLayoutOptions } from 'cytoscape-fcose';
import type { Graph, Vertex } from './graph';

cytoscape.use(fcose);

export const DISC = 36;
export const FONT_SIZE = 14;
const EDGE_LENGTH = 120;
/** About the shape of the frame on a wide screen. */
const ASPECT = 1.9;
const MAX_STRETCH = 1.9;
const GAP = 8;
/** Several layouts are tried, and the clearest is kept. Together they place about so many vertices. */
const TRIED_VERTICES = 400;
const MAX_TRIES = 8;
const MAX_PUSHES = 300;
/** Beyond so many vertices, forces take too long, and fCoSE's first draft has to do. */
const MAX_FORCED = 600;

export interface Spot {
  x: number;
  y: number;
}
type Spots = Map<string, Spot>;

/** Not measured, so that the picture does not depend on a machine's fonts. */
export const textWidth = (text: string): number =>
  [...text].reduce((sum, each) => sum + (/[a-z0-9 .-]/.test(each) ? 0.58 : each < '\u2e80' ? 0.72 : 1), 0) *
  FONT_SIZE;

/** With its label, whose middle lies `drop` below the vertex's. */
function boxOf({ shape, text }: Vertex): { width: number; height: number; drop: number } {
  return shape === 'hub'
    ? { width: textWidth(text) + 20, height: 26, drop: 0 }
    : { width: Math.max(DISC, textWidth(text)), height: DISC + 22, drop: 11 };
}

export function layOut(graph: Graph, usesPositions: boolean): Spots {
  const fixed = usesPositions ? givenSpots(graph) : new Map<string, Spot>();
  const count = graph.vertices.length;
  if (fixed.size === count) return pushApart(graph, fixed);
  const tries = Array.from({ length: Math.min(MAX_TRIES, Math.ceil(TRIED_VERTICES / count)) }, (_, seed) => {
    const spots = byForces(graph, fixed, seed);
    return pushApart(graph, fixed.size > 0 ? spots : fitToFrame(spots));
  });
  if (tries.length === 1) return tries[0] ?? fixed;
  return tries
    .map((spots) => ({ spots, cost: costOf(graph, spots) }))
    .reduce((best, each) => (each.cost < best.cost ? each : best)).spots;
}

const median = (values: number[]): number | undefined => values.sort((a, b) => a - b)[values.length >> 1];
const distance = (a: Spot, b: Spot): number => Math.hypot(a.x - b.x, a.y - b.y);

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
    idealEdgeLength: (edge: cytoscape.EdgeSingular) => 40 + 5 * Math.max(0, edge.target().degree(false) - 3),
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

function extentOf(spots: readonly Spot[]): { width: number; height: number } {
  const span = (values: number[]): number => Math.max(...values) - Math.min(...values) + DISC;
  return { width: span(spots.map(({ x }) => x)), height: span(spots.map(({ y }) => y)) };
}

/** Moves vertices whose labels overlap, the shorter way. */
function pushApart({ vertices }: Graph, spots: Spots): Spots {
  const boxes = vertices.map((vertex) => ({
    ...boxOf(vertex),
    spot: spots.get(vertex.id) ?? { x: 0, y: 0 },
  }));
  const widest = Math.max(...boxes.map(({ width }) => width)) + GAP;
  for (let round = 0, hasMoved = true; hasMoved && round < MAX_PUSHES; round++) {
    hasMoved = false;
    boxes.sort((a, b) => a.spot.x - b.spot.x);
    for (const [index, a] of boxes.entries()) {
      for (let next = index + 1, b; (b = boxes[next]) && b.spot.x - a.spot.x < widest; next++) {
        const apart = { x: b.spot.x - a.spot.x, y: b.spot.y + b.drop - a.spot.y - a.drop };
        const overlap = {
          x: (a.width + b.width) / 2 + GAP - Math.abs(apart.x),
          y: (a.height + b.height) / 2 + GAP - Math.abs(apart.y),
        };
        if (overlap.x <= 0 || overlap.y <= 0) continue;
        const axis = overlap.x < overlap.y ? 'x' : 'y';
        const push = (overlap[axis] / 2 + 1) * (Math.sign(apart[axis]) || 1);
        a.spot[axis] -= push;
        b.spot[axis] += push;
        hasMoved = true;
      }
    }
  }
  return spots;
}

/** Edges that cross each other or a vertex, and how small the picture has to be drawn. */
function costOf({ vertices, edges }: Graph, spots: Spots): number {
  const at = (id: string): Spot => spots.get(id) ?? { x: 0, y: 0 };
  const side = (a: Spot, b: Spot, c: Spot): number => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const cross = (a: Spot, b: Spot, c: Spot, d: Spot): boolean =>
    side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
  const lines = edges.slice(0, TRIED_VERTICES).map(({ source, target }) => [at(source), at(target)] as const);
  let crossings = 0;
  for (const [a, b] of lines) {
    crossings += lines.filter(([c, d]) => cross(a, b, c, d)).length / 2;
    crossings += vertices.filter(({ id }) => {
      const spot = at(id);
      return spot !== a && spot !== b && distance(a, spot) + distance(spot, b) < distance(a, b) + 6;
    }).length;
  }
  const { width, height } = extentOf([...spots.values()]);
  return crossings + Math.max(width / ASPECT, height) / 40;
}
