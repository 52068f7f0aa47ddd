// Edits packed groups: only those of a distance that changes are written again.
import { u8At } from './bytes';
import { distanceIn } from './claims';
import { Desk, NO_NUMBER, numberAt, sizeOf } from './desk';
import { GROUP_HEAD_BYTES, MAX_COUNT, Packed, withRoom } from './packed';

/** The most that one claim adds: a group, with a net of class C. */
const CLAIM_BYTES = GROUP_HEAD_BYTES + 3;
/** Beyond every distance. */
const NO_DISTANCE = 256;

/** It has the new groups, and behind them the old. */
const desk = new Desk();
const newSizes: number[] = [];

/**
 * Of the first `changes` of `claims`, removes those that are among the groups, and adds the others. Both ascend. The
 * result takes over the room of `groups`, which no longer hold.
 */
export function toggle(groups: Packed, claims: Uint32Array, changes: number): Packed {
  const { sizes, count: oldCount } = groups;
  const oldAt = groups.end + CLAIM_BYTES * (changes + 1);
  desk.reserve(oldAt + groups.bytes.length);
  const { bytes, words } = desk;
  bytes.set(groups.bytes, oldAt);
  let from = oldAt + groups.start;
  let to = 0;
  let oldGroup = 0;
  let count = 0;
  for (let change = 0; ;) {
    const distance = change < changes ? distanceIn(claims[change] ?? 0) : NO_DISTANCE;
    const same = from;
    while (oldGroup < oldCount && u8At(bytes, from) < distance)
      from += newSizes[count++] = sizes[oldGroup++] ?? 0;
    if (from > same) bytes.copyWithin(to, same, from);
    to += from - same;
    if (distance === NO_DISTANCE) break;

    // The nets of this distance that are either held or changed, and not both.
    for (let left = 0, head = 0, written = MAX_COUNT; ;) {
      if (left === 0 && oldGroup < oldCount && bytes[from] === distance) {
        left = u8At(bytes, from + 1);
        from += GROUP_HEAD_BYTES;
        oldGroup++;
      }
      const held = left > 0 ? numberAt(words, from) : NO_NUMBER;
      const claim = change < changes ? (claims[change] ?? 0) | 0 : 0;
      const changed =
        change < changes && distanceIn(claim) === distance ? claim & (NO_NUMBER - 1) : NO_NUMBER;
      const number = Math.min(held, changed);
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
      newSizes[count - 1] = to - head;
    }
  }
  const room = withRoom(groups.bytes, to);
  room.set(desk.start(to));
  for (let group = 0; group < count; group++) sizes[group] = newSizes[group] ?? 0;
  return new Packed(room, 0, to, sizes, count);
}
