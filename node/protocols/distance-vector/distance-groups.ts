// Comparing and editing the contents of routing updates.
import { itemAt } from '../../base/arrays';
import type { Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import { EncodedGroups } from './encoded-groups';

/** The contents of a routing update: an array of groups, or `EncodedGroups`. Neither ever changes. */
export type Groups = Iterable<DistanceGroup>;

/** One statement of a routing update: the sender reaches this net at this distance. */
export interface RouteEntry {
  readonly net: Net;
  readonly distance: number;
}

/** What turns one update into another. */
export interface Changes {
  readonly removed: readonly RouteEntry[];
  readonly added: readonly RouteEntry[];
}

export function entriesOf(groups: Groups): RouteEntry[] {
  const entries: RouteEntry[] = [];
  for (const { distance, nets } of groups) for (const net of nets) entries.push({ net, distance });
  return entries;
}

export function sameGroups(a: Groups, b: Groups): boolean {
  if (a === b) return true;
  if (a instanceof EncodedGroups && b instanceof EncodedGroups) return a.equals(b);
  const [groups, others] = [[...a], [...b]];
  return groups.length === others.length && groups.every((group, at) => sameGroup(group, itemAt(others, at)));
}

const sameGroup = (a: DistanceGroup, b: DistanceGroup): boolean =>
  a.distance === b.distance && sameList(a.nets, b.nets) && sameList(a.next ?? [], b.next ?? []);

export const sameList = (a: readonly number[], b: readonly number[]): boolean =>
  a === b || (a.length === b.length && a.every((item, at) => item === b[at]));

/**
 * Walks through both updates as a merge of two sorted lists does. Our gateways sort their updates by distance and then
 * by net. With any other order the result is still right, but an unchanged entry may be both removed and added.
 * The added entries are in the order of the newer update.
 */
export function changesBetween(older: Groups, newer: Groups): Changes {
  const [oldGroups, newGroups] =
    older instanceof EncodedGroups && newer instanceof EncodedGroups
      ? older.differingGroups(newer)
      : [older, newer];
  const oldEntries = entriesOf(oldGroups);
  const removed: RouteEntry[] = [];
  const added: RouteEntry[] = [];
  let at = 0;
  for (const entry of entriesOf(newGroups)) {
    let old = oldEntries[at];
    for (; old && compareEntries(old, entry) < 0; old = oldEntries[++at]) removed.push(old);
    if (old && compareEntries(old, entry) === 0) at++;
    else added.push(entry);
  }
  return { removed: removed.concat(oldEntries.slice(at)), added };
}

const compareEntries = (a: RouteEntry, b: RouteEntry): number => a.distance - b.distance || a.net - b.net;

/** Keeps the groups sorted. Returns `groups` itself if there are no changes. */
export function applyChanges(groups: EncodedGroups, { removed, added }: Changes): EncodedGroups {
  const distances = [...removed, ...added].map(({ distance }) => distance);
  if (distances.length === 0) return groups;
  const [min, max] = [Math.min(...distances), Math.max(...distances)];
  return groups.withEdit(min, max, (oldGroups) => {
    const edited: { distance: number; nets: Net[] }[] = [];
    for (let distance = min; distance <= max; distance++) edited.push({ distance, nets: [] });
    const netsAt = (distance: number): Net[] => itemAt(edited, distance - min).nets;
    for (const { distance, nets } of oldGroups) for (const net of nets) netsAt(distance).push(net);
    for (const { distance, net } of removed) netsAt(distance).splice(netsAt(distance).indexOf(net), 1);
    for (const { distance, net } of added) {
      const nets = netsAt(distance);
      nets.splice(nets.findLastIndex((other) => other < net) + 1, 0, net);
    }
    return edited;
  });
}
