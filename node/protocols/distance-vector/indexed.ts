// What the two generations with indexed updates share.
import type { Net } from '../../wire/address';
import type { DistanceGroup, Groups } from '../../wire/claims';
import { INDEXED_INFINITY } from '../../wire/indexed';
import type { KnownNet } from '../common/routing';

/** An update reports on as many nets as its sender has heard of, however few of them it can reach (IEN 109 §10). */
export function toHighestNet(update: Groups, known: readonly KnownNet[]): DistanceGroup[] {
  const groups = [...update];
  const highest = Math.max(...known.map(({ net }) => (net >>> 31 ? 0 : net)));
  const isNamed = highest === 0 || groups.some(({ nets }) => nets.includes(highest));
  return [...groups, ...(isNamed ? [] : [{ distance: INDEXED_INFINITY, nets: [highest] }])];
}

/** The count, and a distance for each net up to the highest. */
export const distancesBytes = (nets: readonly Net[]): number =>
  1 + Math.max(0, ...nets.map((net) => net >>> 24));
