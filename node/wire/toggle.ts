// Edits packed groups: only those of a distance that changes are written again.
import { distanceIn } from './claims';
import { Desk, NO_NUMBER, numberAt, sizeOf } from './desk';
import { GROUP_HEAD_BYTES, keep, MAX_COUNT, Packed, SIZE_BYTES } from './packed';

/** The most that one claim adds: a group, with a net of class C. */
const CLAIM_BYTES = GROUP_HEAD_BYTES + 3;
/** Beyond every distance. */
const NO_DISTANCE = 256;

/** It has the new groups, then their sizes, then the old groups. */
const desk = new Desk();

/**
 * Of the first `changes` of `claims`, removes those that are among the groups, and adds the others. Both ascend. The
 * result takes over the room of `groups`, which no longer hold.
 */
export function toggle(groups: Packed, claims: Uint32Array, changes: number): Packed {
  const sizesAt = groups.end + CLAIM_BYTES * (changes + 1);
  const oldAt = sizesAt + SIZE_BYTES * (groups.count + changes);
  desk.reserve(oldAt + groups.bytes.length);
  const { bytes, words } = desk;
  bytes.set(groups.bytes, oldAt);
  const oldEnd = oldAt + groups.end;
  let from = oldAt + groups.start;
  let to = 0;
  let oldGroup = 0;
  let count = 0;
  for (let change = 0; ;) {
    const distance = change < changes ? distanceIn(claims[change] ?? 0) : NO_DISTANCE;
    const same = from;
    while (from < oldEnd && words.getUint8(from) < distance) {
      const size = words.getUint16(oldEnd + SIZE_BYTES * oldGroup++);
      words.setUint16(sizesAt + SIZE_BYTES * count++, size);
      from += size;
    }
    if (from > same) bytes.copyWithin(to, same, from);
    to += from - same;
    if (distance === NO_DISTANCE) break;

    // The nets of this distance that are either held or changed, and not both.
    for (let left = 0, head = 0, written = MAX_COUNT; ;) {
      if (left === 0 && from < oldEnd && words.getUint8(from) === distance) {
        left = words.getUint8(from + 1);
        from += GROUP_HEAD_BYTES;
        oldGroup++;
      }
      const held = left > 0 ? numberAt(words, from) : NO_NUMBER;
      const claim = change < changes ? (claims[change] ?? 0) | 0 : 0;
      const changed =
        change < changes && distanceIn(claim) === distance ? claim & (NO_NUMBER - 1) : NO_NUMBER;
      const number = held < changed ? held : changed;
      if (number === NO_NUMBER) break;
      const size = sizeOf(number);
      if (number === changed) change++;
      if (number === held) {
        from += size;
        left--;
        if (number === changed) continue;
      }
      if (written === MAX_COUNT) {
        bytes[(head = to)] = distance;
        to += GROUP_HEAD_BYTES;
        written = 0;
        count++;
      }
      words.setInt32(to, number << 8);
      to += size;
      bytes[head + 1] = ++written;
      words.setUint16(sizesAt + SIZE_BYTES * (count - 1), to - head);
    }
  }
  bytes.copyWithin(to, sizesAt, sizesAt + SIZE_BYTES * count);
  return keep(desk, new Packed(bytes, 0, to, count), groups);
}
