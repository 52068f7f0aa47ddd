// Edits packed groups in place: only those of a distance that changes are written again.
import { copyRange, u8At } from './bytes';
import { ClaimList, distanceIn } from './claims';
import { packClaims, Packed, readGroup, withRoom } from './packed';

const held = new ClaimList();
const merged = new ClaimList();

/**
 * Of the first `changes` of `claims`, removes those that are among the groups, and adds the others. Both ascend. The
 * result takes over the room of `groups`, which no longer hold.
 */
export function toggle(groups: Packed, claims: Uint32Array, changes: number): Packed {
  const { sizes } = groups;
  let { bytes, end } = groups;
  let at = groups.start;
  let group = 0;
  for (let change = 0; change < changes;) {
    const distance = distanceIn(claims[change] ?? 0);
    while (at < end && u8At(bytes, at) < distance) at += sizes[group++] ?? 0;
    let after = at;
    let count = 0;
    held.length = 0;
    for (; after < end && u8At(bytes, after) === distance; after += sizes[group + count++] ?? 0)
      readGroup(bytes, after, held);

    const first = change;
    while (change < changes && distanceIn(claims[change] ?? 0) === distance) change++;
    const anew = packClaims(merge(claims, first, change));
    const growth = at + anew.end - after;
    bytes = withRoom(bytes, end + growth);
    if (growth !== 0 && after < end) bytes.copyWithin(after + growth, after, end);
    copyRange(anew.bytes, 0, anew.end, bytes, at);
    end += growth;
    resize(sizes, group, count, anew);
  }
  return new Packed(bytes, groups.start, end, sizes, sizes.length);
}

/** The claims that are either held or in that part of `claims`, and not both. */
function merge(claims: Uint32Array, from: number, to: number): ClaimList {
  const { items, length } = held;
  merged.length = 0;
  const room = merged.withRoom(length + to - from);
  let count = 0;
  let next = 0;
  for (let change = from; change < to; change++) {
    const claim = claims[change] ?? 0;
    while (next < length && (items[next] ?? 0) < claim) room[count++] = items[next++] ?? 0;
    if (next < length && items[next] === claim) next++;
    else room[count++] = claim;
  }
  while (next < length) room[count++] = items[next++] ?? 0;
  merged.length = count;
  return merged;
}

/** Puts the sizes of `groups` in the place of `count` others. */
function resize(sizes: number[], at: number, count: number, groups: Packed): void {
  for (; count > groups.count; count--) sizes.splice(at, 1);
  for (; count < groups.count; count++) sizes.splice(at, 0, 0);
  for (let group = 0; group < count; group++) sizes[at + group] = groups.sizes[group] ?? 0;
}
