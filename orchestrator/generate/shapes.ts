// The graphs that `generate` makes. Gateways are numbered from 0 here, and neighbors lie about 100 apart.
import { seededRandom } from '../../node/base/random';
import type { Point } from '../import/draft';

const SPACING = 100;
/** How many of a random graph's gateways get a second link, and so close a cycle. */
const SECOND_LINK_SHARE = 0.5;

type Link = readonly [number, number];

export interface Drawing {
  readonly points: readonly Point[];
  readonly links: readonly Link[];
}

interface Shape {
  readonly minGateways: number;
  /** Larger shapes would exceed the limits on a catenet's nets, neighbors and distances. */
  readonly maxGateways: number;
  draw(count: number, seed: number): Drawing;
}

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

const chain = (count: number): Link[] => upTo(count - 1).map((index) => [index, index + 1]);

function circle(count: number): Point[] {
  const radius = Math.max(SPACING, (count * SPACING) / (2 * Math.PI));
  // Adding 0 turns -0 into 0.
  const round = (ratio: number): number => Math.round(radius * ratio) + 0;
  return upTo(count)
    .map((index) => (2 * Math.PI * index) / count)
    .map((angle) => [round(Math.sin(angle)), round(Math.cos(angle))]);
}

/** As near a square as it can be. The last row may be short. */
function grid(count: number): Drawing {
  const columns = Math.ceil(Math.sqrt(count));
  const links = upTo(count).flatMap((index): Link[] => {
    const down: Link = [index, index + columns];
    return (index + 1) % columns === 0 ? [down] : [[index, index + 1], down];
  });
  return {
    points: upTo(count).map((index) => [(index % columns) * SPACING, Math.floor(index / columns) * SPACING]),
    links: links.filter(([, far]) => far < count),
  };
}

/** Each gateway gets a random free position and a link to the nearest earlier gateway, so the graph is connected. */
function randomGraph(count: number, seed: number): Drawing {
  const random = seededRandom('generate', seed);
  const side = 2 * Math.ceil(Math.sqrt(count));
  const free = upTo(side * side);
  const points: Point[] = [];
  const links: Link[] = [];
  for (const index of upTo(count)) {
    const [spot = 0] = free.splice(Math.floor(random() * free.length), 1);
    const [x, y] = [((spot % side) * SPACING) / 2, (Math.floor(spot / side) * SPACING) / 2];
    const nearest = points
      .map(([otherX, otherY], other) => ({ other, squared: (otherX - x) ** 2 + (otherY - y) ** 2 }))
      .sort((a, b) => a.squared - b.squared)
      .slice(0, random() < SECOND_LINK_SHARE ? 2 : 1);
    for (const { other } of nearest) links.push([other, index]);
    points.push([x, y]);
  }
  return { points, links };
}

export const SHAPES = {
  ring: {
    minGateways: 3,
    maxGateways: 500,
    draw: (count) => ({ points: circle(count), links: [...chain(count), [0, count - 1]] }),
  },
  line: {
    minGateways: 2,
    maxGateways: 256,
    draw: (count) => ({ points: upTo(count).map((index) => [index * SPACING, 0]), links: chain(count) }),
  },
  star: {
    minGateways: 2,
    maxGateways: 256,
    draw: (count) => ({
      points: [[0, 0], ...circle(count - 1)],
      links: upTo(count - 1).map((index) => [0, index + 1]),
    }),
  },
  mesh: {
    minGateways: 2,
    maxGateways: 91,
    draw: (count) => ({
      points: circle(count),
      links: upTo(count).flatMap((far) => upTo(far).map((near): Link => [near, far])),
    }),
  },
  grid: { minGateways: 2, maxGateways: 2048, draw: grid },
  random: { minGateways: 2, maxGateways: 2048, draw: randomGraph },
} as const satisfies Record<string, Shape>;

export type ShapeName = keyof typeof SHAPES;
