// Clears up after a layout, which knows nothing of labels or crossings.
import type { Graph, Vertex } from './graph';

export const DISC = 36;
export const FONT_SIZE = 14;
const GAP = 8;
const MAX_PUSHES = 300;
/** Beyond so many edges, counting crossings takes too long. */
const MAX_COUNTED_EDGES = 400;
const SEATS_ROUND = 24;
const LABEL_HEIGHT = 22;
/** Where a label begins, from the middle of its disc, in order of preference. */
const SIDES = { below: [0, 18], above: [0, -18], right: [22, 0], left: [-22, 0], corner: [14, -10] } as const;
type Side = keyof typeof SIDES;

export interface Spot {
  x: number;
  y: number;
  /** Of its label. */
  side?: Side;
}
export type Spots = Map<string, Spot>;
type Line = readonly [Spot, Spot];

interface Box {
  readonly spot: Spot;
  readonly width: number;
  readonly height: number;
  /** How far its middle lies to the right of the spot, and below it. */
  readonly shift: number;
  readonly drop: number;
}

export const distance = (a: Spot, b: Spot): number => Math.hypot(a.x - b.x, a.y - b.y);

/** Not measured, so that the picture does not depend on a machine's fonts. */
export const textWidth = (text: string): number =>
  [...text].reduce((sum, each) => sum + (/[a-z0-9 .-]/.test(each) ? 0.58 : each < '\u2e80' ? 0.72 : 1), 0) *
  FONT_SIZE;

export function extentOf(spots: readonly Spot[]): { width: number; height: number } {
  const span = (values: number[]): number => Math.max(...values) - Math.min(...values) + DISC;
  return { width: span(spots.map(({ x }) => x)), height: span(spots.map(({ y }) => y)) };
}

function labelOf({ text }: Vertex, spot: Spot): Box {
  const width = textWidth(text);
  const [x, y] = SIDES[spot.side ?? 'below'];
  const shift = x + (Math.sign(x) * width) / 2;
  return { spot, width, height: LABEL_HEIGHT, shift, drop: y + (Math.sign(y) * LABEL_HEIGHT) / 2 };
}

/** With its label. */
function boxOf(vertex: Vertex, spot: Spot = { x: 0, y: 0 }): Box {
  const label = labelOf(vertex, spot);
  if (vertex.shape === 'hub') return { spot, width: label.width + 20, height: 26, shift: 0, drop: 0 };
  const withDisc = (middle: number, size: number): [number, number] => {
    const [from, to] = [Math.min(-DISC / 2, middle - size / 2), Math.max(DISC / 2, middle + size / 2)];
    return [(from + to) / 2, to - from];
  };
  const [[shift, width], [drop, height]] = [
    withDisc(label.shift, label.width),
    withDisc(label.drop, label.height),
  ];
  return { spot, width, height, shift, drop };
}

const boxesOf = ({ vertices }: Graph, spots: Spots): Box[] =>
  vertices.map((each) => boxOf(each, spots.get(each.id)));

const linesOf = ({ edges }: Graph, spots: Spots): Line[] =>
  edges.flatMap(({ source, target }) => {
    const [a, b] = [spots.get(source), spots.get(target)];
    return a && b ? [[a, b] as const] : [];
  });

const overlapOf = (a: Box, b: Box): Spot => ({
  x: (a.width + b.width) / 2 + GAP - Math.abs(b.spot.x + b.shift - a.spot.x - a.shift),
  y: (a.height + b.height) / 2 + GAP - Math.abs(b.spot.y + b.drop - a.spot.y - a.drop),
});

function overlaps(a: Box, b: Box): boolean {
  const { x, y } = overlapOf(a, b);
  return x > 0 && y > 0;
}

const turn = (a: Spot, b: Spot, c: Spot): number => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);

const cross = ([a, b]: Line, [c, d]: Line): boolean =>
  turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;

/** A line that runs through a box crosses a diagonal of it. */
function pierces(line: Line, { spot, width, height, shift, drop }: Box): boolean {
  const corner = (x: number, y: number): Spot => ({
    x: spot.x + shift + (x * width) / 2,
    y: spot.y + drop + (y * height) / 2,
  });
  return (
    !line.includes(spot) &&
    (cross(line, [corner(-1, -1), corner(1, 1)]) || cross(line, [corner(-1, 1), corner(1, -1)]))
  );
}

const count = <T>(items: readonly T[], test: (item: T) => boolean): number =>
  items.reduce((sum, item) => sum + Number(test(item)), 0);

/** How often an edge crosses another, or a vertex. */
export function clutterOf(graph: Graph, spots: Spots): number {
  const [lines, boxes] = [linesOf(graph, spots).slice(0, MAX_COUNTED_EDGES), boxesOf(graph, spots)];
  return lines.reduce(
    (sum, line) =>
      sum + count(lines, (other) => cross(line, other)) / 2 + count(boxes, (box) => pierces(line, box)),
    0,
  );
}

/** Moves each vertex of one edge, such as a host or a stub net, to the freest seat round its neighbor. */
export function seatLeaves(graph: Graph, spots: Spots, fixed: Spots): Spots {
  const [lines, boxes] = [linesOf(graph, spots), boxesOf(graph, spots)];
  if (lines.length > MAX_COUNTED_EDGES) return spots;
  const leaves = boxes.flatMap((box, index) => {
    const [line, second] = lines.filter((each) => each.includes(box.spot));
    return line && !second && !fixed.has(graph.vertices[index]?.id ?? '') ? { box, line } : [];
  });
  // Twice, as the first ones were seated among others that have since moved.
  for (const { box, line } of [...leaves, ...leaves]) {
    const { spot } = box;
    const parent = line[0] === spot ? line[1] : line[0];
    const others = boxes.filter((other) => other !== box && distance(other.spot, parent) < 10 * DISC);
    const costHere = (): number =>
      count(lines, (other) => cross(line, other) || pierces(other, box)) +
      count(others, (other) => pierces(line, other)) +
      2 * count(others, (other) => overlaps(box, other)) +
      others.reduce(
        (sum, other) => sum + (other.spot === parent ? 0 : (DISC / (distance(spot, other.spot) + DISC)) ** 2),
        0,
      );
    let best = { x: spot.x, y: spot.y, cost: Infinity };
    for (const reach of [1.8 * DISC, 2.8 * DISC]) {
      for (let seat = 0; seat < SEATS_ROUND; seat++) {
        const angle = (2 * Math.PI * seat) / SEATS_ROUND;
        spot.x = parent.x + (reach + box.width / 2) * Math.cos(angle);
        spot.y = parent.y + reach * Math.sin(angle);
        const cost = costHere() + reach / (6 * DISC);
        if (cost < best.cost) best = { x: spot.x, y: spot.y, cost };
      }
    }
    [spot.x, spot.y] = [best.x, best.y];
  }
  return spots;
}

function placeLabels(graph: Graph, spots: Spots): void {
  const [lines, boxes] = [linesOf(graph, spots), boxesOf(graph, spots)];
  graph.vertices.forEach((vertex, index) => {
    const spot = spots.get(vertex.id);
    if (spot === undefined || vertex.shape === 'hub') return;
    const near = boxes.filter((other) => other.spot !== spot && distance(other.spot, spot) < 8 * DISC);
    const passing = lines.filter((line) => lines.length <= MAX_COUNTED_EDGES || line.includes(spot));
    const costs = (Object.keys(SIDES) as Side[]).map((side, rank) => {
      const label = labelOf(vertex, { ...spot, side });
      const cost =
        count(passing, (line) => pierces(line, label)) + count(near, (other) => overlaps(label, other)) / 2;
      return { side, cost: cost + rank / 10 };
    });
    spot.side = costs.reduce((best, each) => (each.cost < best.cost ? each : best)).side;
    boxes[index] = boxOf(vertex, spot);
  });
}

/** Puts each label on the side that is freest, and moves apart the vertices that still overlap. */
export function tidy(graph: Graph, spots: Spots): Spots {
  placeLabels(graph, spots);
  const boxes = boxesOf(graph, spots);
  const widest = 2 * Math.max(...boxes.map(({ width }) => width)) + GAP;
  for (let round = 0, hasMoved = true; hasMoved && round < MAX_PUSHES; round++) {
    hasMoved = false;
    boxes.sort((a, b) => a.spot.x - b.spot.x);
    for (const [index, a] of boxes.entries()) {
      for (let next = index + 1, b; (b = boxes[next]) && b.spot.x - a.spot.x < widest; next++) {
        const overlap = overlapOf(a, b);
        if (overlap.x <= 0 || overlap.y <= 0) continue;
        const axis = overlap.x < overlap.y ? 'x' : 'y';
        const push = (overlap[axis] / 2 + 1) * (Math.sign(b.spot[axis] - a.spot[axis]) || 1);
        a.spot[axis] -= push;
        b.spot[axis] += push;
        hasMoved = true;
      }
    }
  }
  return spots;
}
