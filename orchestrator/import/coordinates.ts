// The positions of a graph's nodes, and the propagation delay between them.
import type { Point } from './draft';
import type { ImportedFile } from './imported-file';

const EARTH_RADIUS_KM = 6371;
/** The speed of light in glass fiber. */
const KM_PER_MS = 200;

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** The part of a graph's node that is needed here. */
interface Positioned {
  readonly offset: number;
  readonly attributes: ReadonlyMap<string, string>;
}

interface Axis {
  readonly keys: readonly string[];
  readonly max: number;
}

// Some maps count longitude from 0 to 360.
const EARTH: readonly Axis[] = [
  { keys: ['longitude', 'lon', 'lng', 'long'], max: 360 },
  { keys: ['latitude', 'lat'], max: 90 },
];
const DRAWING: readonly Axis[] = [
  { keys: ['x'], max: Number.MAX_VALUE },
  { keys: ['y'], max: Number.MAX_VALUE },
];

/** Longitude and latitude if any node has them, or else the drawing's x and y: one picture cannot mix the two. */
export function coordinatesOf(
  nodes: readonly Positioned[],
  input: ImportedFile,
): { points: Map<Positioned, Point>; onEarth: boolean } {
  const earth = pointsOn(EARTH, nodes, input);
  const onEarth = earth.size > 0;
  return { points: onEarth ? earth : pointsOn(DRAWING, nodes, input), onEarth };
}

function pointsOn(
  axes: readonly Axis[],
  nodes: readonly Positioned[],
  input: ImportedFile,
): Map<Positioned, Point> {
  const points = new Map<Positioned, Point>();
  const unusable: string[] = [];
  for (const node of nodes) {
    const texts = axes.map(
      ({ keys }) => keys.map((key) => node.attributes.get(key)?.trim()).find(Boolean) ?? '',
    );
    const [x, y] = axes.map(({ max }, at) => {
      const text = texts[at] ?? '';
      return NUMBER.test(text) && Math.abs(Number(text)) <= max ? Number(text) : undefined;
    });
    if (x !== undefined && y !== undefined) points.set(node, [x, y]);
    else if (texts.some(Boolean)) unusable.push(`[${texts.join(', ')}] on line ${input.lineOf(node.offset)}`);
  }
  input.noteAll(
    unusable,
    'position',
    (counted) => `left out ${counted}, because a position needs two numbers in range`,
  );
  return points;
}

/** The one-way delay along the great circle from the first point to the farthest. Undefined if any point is unknown. */
export function delayMsAmong([first, ...others]: readonly (Point | undefined)[]): number | undefined {
  let km = 0;
  for (const other of others) {
    if (!first || !other) return undefined;
    km = Math.max(km, kmBetween(first, other));
  }
  return Number((km / KM_PER_MS).toFixed(3));
}

function kmBetween([lonA, latA]: Point, [lonB, latB]: Point): number {
  const radians = (degrees: number): number => (degrees * Math.PI) / 180;
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const arc =
    haversine(latB - latA) + Math.cos(radians(latA)) * Math.cos(radians(latB)) * haversine(lonB - lonA);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.sqrt(Math.min(1, arc)));
}
