// The distances of IEN 30 and IEN 109: a count N, then one byte for each of the nets numbered 1 to N.
import type { DistanceGroup, Groups } from './claims';
import { accept, reject, type Parsed } from './parsed';

/** 177 octal. */
export const INDEXED_INFINITY = 127;
const LAST_CLASS_A = 127;

export function parseDistances(bytes: Buffer): Parsed<DistanceGroup[]> {
  const [count = Infinity] = bytes;
  if (count >= bytes.length) return reject('truncated');
  const distances = [...bytes.subarray(1, 1 + Math.min(count, LAST_CLASS_A))];
  return accept(
    distances.flatMap((distance, index) =>
      distance < INDEXED_INFINITY ? { distance, nets: [(index + 1) * 2 ** 24] } : [],
    ),
  );
}

/** N is the highest net named, if only as unreachable. A net beyond class A has no place, and is left out. */
export function emitDistances(groups: Groups): Buffer {
  const distances: (number | undefined)[] = [];
  for (const { distance, nets } of groups) {
    for (const net of nets) {
      if (net >>> 24 <= LAST_CLASS_A) distances[(net >>> 24) - 1] = Math.min(distance, INDEXED_INFINITY);
    }
  }
  return Buffer.of(distances.length, ...Array.from(distances, (distance) => distance ?? INDEXED_INFINITY));
}
