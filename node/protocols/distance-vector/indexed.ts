// The updates of IEN 30 and IEN 109 are indexed by net number: a count N, and then one distance byte for each of the
// nets 1 to N. So only class A nets fit.
import { netBytes, type Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import { accept, reject, type Parsed } from '../../wire/parsed';
import type { KnownNet } from '../common/routing';
import type { Groups } from './distance-groups';

/** The distance that means "unreachable": 177 octal. */
export const INDEXED_INFINITY = 127;
const LAST_CLASS_A_NUMBER = 127;

const isClassA = (net: Net): boolean => netBytes(net) === 1;
const numberOf = (net: Net): number => net >>> 24;

/** Returns one group for each reachable net. Give `count` if it is only a part of the first byte. */
export function parseDistances(bytes: Buffer, count = bytes[0] ?? Infinity): Parsed<DistanceGroup[]> {
  if (count >= bytes.length) return reject('truncated');
  const distances = [...bytes.subarray(1, 1 + Math.min(count, LAST_CLASS_A_NUMBER))];
  return accept(
    distances.flatMap((distance, index) =>
      distance < INDEXED_INFINITY ? { distance, nets: [(index + 1) * 2 ** 24] } : [],
    ),
  );
}

/** N is the highest net in the groups, even if that net is unreachable. A net beyond class A is left out. */
export function emitDistances(groups: Groups): Buffer {
  const distances: (number | undefined)[] = [];
  for (const { distance, nets } of groups) {
    for (const net of nets.filter(isClassA))
      distances[numberOf(net) - 1] = Math.min(distance, INDEXED_INFINITY);
  }
  return Buffer.of(distances.length, ...Array.from(distances, (distance) => distance ?? INDEXED_INFINITY));
}

/**
 * IEN 109 §10: an update covers all the nets that its sender knows of, even if it reaches few of them. So the highest
 * known net is added as unreachable if the groups do not have it.
 */
export function padToHighestNet(update: Groups, known: readonly KnownNet[]): DistanceGroup[] {
  const groups = [...update];
  const highest = Math.max(0, ...known.map(({ net }) => net).filter(isClassA));
  if (highest === 0 || groups.some(({ nets }) => nets.includes(highest))) return groups;
  return [...groups, { distance: INDEXED_INFINITY, nets: [highest] }];
}

/** The length in bytes of the count and the distances, in an update about these nets. */
export const distancesBytes = (nets: readonly Net[]): number => 1 + Math.max(0, ...nets.map(numberOf));
