// Improves a layout by placing labels, moving leaves and separating vertices. fCoSE considers neither labels nor
// crossing edges.
import type { Graph, Vertex } from './graph';

/** The diameter of a gateway's circle. All sizes are in pixels at zoom level 1. */
export const NODE_DIAMETER = 36;
export const FONT_SIZE = 14;
const GAP = 8;
const MAX_SEPARATION_ROUNDS = 300;
/** With more edges than this, counting crossings takes too long. */
const MAX_COUNTED_EDGES = 400;
/** The number of directions from its neighbor that are tried for a leaf. */
const LEAF_DIRECTIONS = 24;
const LABEL_HEIGHT = 22;
/**
 * The possible sides of a label, in order of preference. Each has the offset of the label's near edge from the
 * center of the vertex.
 */
const SIDES = { below: [0, 18], above: [0, -18], right: [22, 0], left: [-22, 0], corner: [14, -10] } as const;
type Side = keyof typeof SIDES;

export interface Position {
  x: number;
  y: number;
  /** The side on which the vertex has its label. */
  side?: Side;
}
export type Positions = Map<string, Position>;
type Line = readonly [Position, Position];

interface Box {
  readonly position: Position;
  readonly width: number;
  readonly height: number;
  /** How far the center of the box is to the right of `position`, and below it. */
  readonly offsetX: number;
  readonly offsetY: number;
}

export const distance = (a: Position, b: Position): number => Math.hypot(a.x - b.x, a.y - b.y);

/** An estimate. The text is not measured, so that the layout does not depend on the fonts of a machine. */
export const textWidth = (text: string): number =>
  [...text].reduce((sum, each) => sum + (/[a-z0-9 .-]/.test(each) ? 0.58 : each < '\u2e80' ? 0.72 : 1), 0) *
  FONT_SIZE;

export function extentOf(positions: readonly Position[]): { width: number; height: number } {
  const span = (values: number[]): number => Math.max(...values) - Math.min(...values) + NODE_DIAMETER;
  return { width: span(positions.map(({ x }) => x)), height: span(positions.map(({ y }) => y)) };
}

function labelBoxOf({ text }: Vertex, position: Position): Box {
  const width = textWidth(text);
  const [x, y] = SIDES[position.side ?? 'below'];
  const offsetX = x + (Math.sign(x) * width) / 2;
  return { position, width, height: LABEL_HEIGHT, offsetX, offsetY: y + (Math.sign(y) * LABEL_HEIGHT) / 2 };
}

/** The bounding box of a vertex and its label. */
function boxOf(vertex: Vertex, position: Position = { x: 0, y: 0 }): Box {
  const label = labelBoxOf(vertex, position);
  if (vertex.shape === 'hub')
    return { position, width: label.width + 20, height: 26, offsetX: 0, offsetY: 0 };
  const withCircle = (middle: number, size: number): [number, number] => {
    const [from, to] = [
      Math.min(-NODE_DIAMETER / 2, middle - size / 2),
      Math.max(NODE_DIAMETER / 2, middle + size / 2),
    ];
    return [(from + to) / 2, to - from];
  };
  const [[offsetX, width], [offsetY, height]] = [
    withCircle(label.offsetX, label.width),
    withCircle(label.offsetY, label.height),
  ];
  return { position, width, height, offsetX, offsetY };
}

const boxesOf = ({ vertices }: Graph, positions: Positions): Box[] =>
  vertices.map((each) => boxOf(each, positions.get(each.id)));

const linesOf = ({ edges }: Graph, positions: Positions): Line[] =>
  edges.flatMap(({ source, target }) => {
    const [a, b] = [positions.get(source), positions.get(target)];
    return a && b ? [[a, b] as const] : [];
  });

const overlapOf = (a: Box, b: Box): Position => ({
  x: (a.width + b.width) / 2 + GAP - Math.abs(b.position.x + b.offsetX - a.position.x - a.offsetX),
  y: (a.height + b.height) / 2 + GAP - Math.abs(b.position.y + b.offsetY - a.position.y - a.offsetY),
});

function overlaps(a: Box, b: Box): boolean {
  const { x, y } = overlapOf(a, b);
  return x > 0 && y > 0;
}

/** Positive if c is on one side of the line from a to b, and negative if it is on the other side. */
const orientation = (a: Position, b: Position, c: Position): number =>
  (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);

const linesCross = ([a, b]: Line, [c, d]: Line): boolean =>
  orientation(a, b, c) * orientation(a, b, d) < 0 && orientation(c, d, a) * orientation(c, d, b) < 0;

/**
 * Whether the line runs through the box, which means that it crosses a diagonal. A line that ends at the box's own
 * vertex does not count.
 */
function crossesBox(line: Line, { position, width, height, offsetX, offsetY }: Box): boolean {
  const corner = (x: number, y: number): Position => ({
    x: position.x + offsetX + (x * width) / 2,
    y: position.y + offsetY + (y * height) / 2,
  });
  return (
    !line.includes(position) &&
    (linesCross(line, [corner(-1, -1), corner(1, 1)]) || linesCross(line, [corner(-1, 1), corner(1, -1)]))
  );
}

const count = <T>(items: readonly T[], test: (item: T) => boolean): number =>
  items.reduce((sum, item) => sum + Number(test(item)), 0);

/** The number of times that an edge crosses another edge or a vertex. */
export function countCrossings(graph: Graph, positions: Positions): number {
  const [lines, boxes] = [linesOf(graph, positions).slice(0, MAX_COUNTED_EDGES), boxesOf(graph, positions)];
  return lines.reduce(
    (sum, line) =>
      sum +
      count(lines, (other) => linesCross(line, other)) / 2 +
      count(boxes, (box) => crossesBox(line, box)),
    0,
  );
}

/**
 * Moves each leaf (a vertex with only one edge, such as a host or a stub net) to the least crowded place around its
 * neighbor.
 */
export function placeLeaves(graph: Graph, positions: Positions, fixed: Positions): Positions {
  const [lines, boxes] = [linesOf(graph, positions), boxesOf(graph, positions)];
  if (lines.length > MAX_COUNTED_EDGES) return positions;
  const leaves = boxes.flatMap((box, index) => {
    const [line, second] = lines.filter((each) => each.includes(box.position));
    return line && !second && !fixed.has(graph.vertices[index]?.id ?? '') ? { box, line } : [];
  });
  // Two passes, because the first leaves were placed before the later ones had moved.
  for (const { box, line } of [...leaves, ...leaves]) {
    const { position } = box;
    const parent = line[0] === position ? line[1] : line[0];
    const others = boxes.filter(
      (other) => other !== box && distance(other.position, parent) < 10 * NODE_DIAMETER,
    );
    const costHere = (): number =>
      count(lines, (other) => linesCross(line, other) || crossesBox(other, box)) +
      count(others, (other) => crossesBox(line, other)) +
      2 * count(others, (other) => overlaps(box, other)) +
      others.reduce(
        (sum, other) =>
          sum +
          (other.position === parent
            ? 0
            : (NODE_DIAMETER / (distance(position, other.position) + NODE_DIAMETER)) ** 2),
        0,
      );
    let best = { x: position.x, y: position.y, cost: Infinity };
    for (const radius of [1.8 * NODE_DIAMETER, 2.8 * NODE_DIAMETER]) {
      for (let direction = 0; direction < LEAF_DIRECTIONS; direction++) {
        const angle = (2 * Math.PI * direction) / LEAF_DIRECTIONS;
        position.x = parent.x + (radius + box.width / 2) * Math.cos(angle);
        position.y = parent.y + radius * Math.sin(angle);
        const cost = costHere() + radius / (6 * NODE_DIAMETER);
        if (cost < best.cost) best = { x: position.x, y: position.y, cost };
      }
    }
    [position.x, position.y] = [best.x, best.y];
  }
  return positions;
}

function placeLabels(graph: Graph, positions: Positions): void {
  const [lines, boxes] = [linesOf(graph, positions), boxesOf(graph, positions)];
  graph.vertices.forEach((vertex, index) => {
    const position = positions.get(vertex.id);
    if (position === undefined || vertex.shape === 'hub') return;
    const near = boxes.filter(
      (other) => other.position !== position && distance(other.position, position) < 8 * NODE_DIAMETER,
    );
    const passing = lines.filter((line) => lines.length <= MAX_COUNTED_EDGES || line.includes(position));
    const costs = (Object.keys(SIDES) as Side[]).map((side, rank) => {
      const label = labelBoxOf(vertex, { ...position, side });
      const cost =
        count(passing, (line) => crossesBox(line, label)) +
        count(near, (other) => overlaps(label, other)) / 2;
      return { side, cost: cost + rank / 10 };
    });
    position.side = costs.reduce((best, each) => (each.cost < best.cost ? each : best)).side;
    boxes[index] = boxOf(vertex, position);
  });
}

/** Puts each label on the least crowded side of its vertex, and then moves apart the vertices that still overlap. */
export function declutter(graph: Graph, positions: Positions): Positions {
  placeLabels(graph, positions);
  const boxes = boxesOf(graph, positions);
  const widest = 2 * Math.max(...boxes.map(({ width }) => width)) + GAP;
  for (let round = 0, hasMoved = true; hasMoved && round < MAX_SEPARATION_ROUNDS; round++) {
    hasMoved = false;
    boxes.sort((a, b) => a.position.x - b.position.x);
    for (const [index, a] of boxes.entries()) {
      for (let next = index + 1, b; (b = boxes[next]) && b.position.x - a.position.x < widest; next++) {
        const overlap = overlapOf(a, b);
        if (overlap.x <= 0 || overlap.y <= 0) continue;
        const axis = overlap.x < overlap.y ? 'x' : 'y';
        const push = (overlap[axis] / 2 + 1) * (Math.sign(b.position[axis] - a.position[axis]) || 1);
        a.position[axis] -= push;
        b.position[axis] += push;
        hasMoved = true;
      }
    }
  }
  return positions;
}
