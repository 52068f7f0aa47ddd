import { itemAt } from '../../base/arrays';
import type { DistanceGroup } from '../../wire/ggp';
import { EncodedGroups } from './encoded-groups';

/** The contents of a routing update: an array of groups, or `EncodedGroups`. Neither ever changes. */
export type Groups = Iterable<DistanceGroup>;

/** Whether the newer of two consecutive updates for a neighbor has the same contents as the older. */
export function sameGroups(older: Groups, newer: Groups): boolean {
  // A `TailoredUpdate` returns the same object until its contents change.
  if (newer instanceof EncodedGroups) return older === newer;
  const [oldGroups, newGroups] = [[...older], [...newer]];
  return (
    oldGroups.length === newGroups.length &&
    oldGroups.every((group, at) => sameGroup(group, itemAt(newGroups, at)))
  );
}

const sameGroup = (a: DistanceGroup, b: DistanceGroup): boolean =>
  a.distance === b.distance && sameList(a.nets, b.nets) && sameList(a.next ?? [], b.next ?? []);

export function sameList(a: readonly number[], b: readonly number[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
