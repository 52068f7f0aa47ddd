// Reads an update beside the one before it: a group that has the same bytes in both is not read again.
import { copyRange, u8At } from './bytes';
import { ClaimList, type DistanceGroup, type Groups } from './claims';
import { Desk, NO_NUMBER, numberAt, sizeOf } from './desk';
import { GROUP_HEAD_BYTES, Packed, withRoom } from './packed';
import { accept, reject, type Parsed } from './parsed';

const BEYOND_CLASS_C = 224 << 16;
const NO_GROUP = -GROUP_HEAD_BYTES;

/** It has the update, and behind it the earlier groups. */
const desk = new Desk();
const sizes: number[] = [];
const made = new ClaimList();
const withdrawn = new ClaimList();

/** An update's groups, and how they differ from `earlier`. A claim that has not changed may be in both lists. */
export class Revision implements Groups {
  readonly made = made;
  readonly withdrawn = withdrawn;

  constructor(
    readonly groups: Packed,
    readonly earlier: Packed,
  ) {}

  /** A lasting copy of the groups, in the room of `former`, which then no longer hold. */
  keptIn(former: Packed): Packed {
    const { bytes, start, end, count } = this.groups;
    const room = withRoom(former.bytes, end);
    copyRange(bytes, 0, end, room, 0);
    for (let group = 0; group < count; group++) former.sizes[group] = sizes[group] ?? 0;
    return new Packed(room, start, end, former.sizes, count);
  }

  [Symbol.iterator](): Iterator<DistanceGroup> {
    return this.groups[Symbol.iterator]();
  }
}

/** Reads `count` groups from `start`. They hold until the next are read. */
export function readRevision(
  update: Uint8Array,
  start: number,
  count: number,
  earlier: Packed,
): Parsed<Revision> {
  const { sizes: oldSizes, count: oldCount } = earlier;
  const { length } = update;
  const newSizes = sizes;
  made.length = withdrawn.length = 0;
  desk.reserve(length + earlier.bytes.length);
  const { bytes } = desk;
  copyRange(update, 0, length, bytes, 0);
  bytes.set(earlier.bytes, length);
  const oldEnd = length + earlier.end;
  let at = start;
  let oldAt = length + earlier.start;
  let group = 0;
  let oldGroup = 0;
  for (;;) {
    const sameUntil = oldAt + commonLength(at, oldAt, Math.min(length - at, oldEnd - oldAt));
    for (; group < count && oldGroup < oldCount; oldGroup++) {
      const size = oldSizes[oldGroup] ?? 0;
      if (oldAt + size > sameUntil) break;
      newSizes[group++] = size;
      at += size;
      oldAt += size;
    }
    if (group === count && oldGroup === oldCount) break;
    // Any order of groups gives the right claims, and the ascending one the fewest.
    const order = group === count ? 1 : oldGroup === oldCount ? -1 : u8At(bytes, at) - u8At(bytes, oldAt);
    const end = readBeside(order <= 0 ? at : NO_GROUP, length, order >= 0 ? oldAt : NO_GROUP);
    if (typeof end === 'string') return reject(end);
    if (order <= 0) {
      newSizes[group++] = end - at;
      at = end;
    }
    if (order >= 0) oldAt += oldSizes[oldGroup++] ?? 0;
  }
  return accept(new Revision(new Packed(update, start, at, newSizes, count), earlier));
}

/** Lists how a new group differs from an old one of its distance, either of which may be missing. Gives where it ends. */
function readBeside(head: number, end: number, oldHead: number): number | 'truncated' | 'net-class' {
  if (head + GROUP_HEAD_BYTES > end) return 'truncated';
  const { bytes, words } = desk;
  const distance = u8At(bytes, head === NO_GROUP ? oldHead : head) << 24;
  let left = head === NO_GROUP ? 0 : u8At(bytes, head + 1);
  let oldLeft = oldHead === NO_GROUP ? 0 : u8At(bytes, oldHead + 1);
  let at = head + GROUP_HEAD_BYTES;
  let oldAt = oldHead + GROUP_HEAD_BYTES;
  const news = made.withRoom(left);
  const gone = withdrawn.withRoom(oldLeft);
  while (left > 0 || oldLeft > 0) {
    const number = left > 0 ? numberAt(words, at) : NO_NUMBER;
    const old = oldLeft > 0 ? numberAt(words, oldAt) : NO_NUMBER;
    if (number <= old) {
      if (at >= end) return 'truncated';
      if (number >= BEYOND_CLASS_C) return 'net-class';
      at += sizeOf(number);
      left--;
      if (number < old) news[made.length++] = distance | number;
    }
    if (old <= number) {
      oldAt += sizeOf(old);
      oldLeft--;
      if (old < number) gone[withdrawn.length++] = distance | old;
    }
  }
  return at > end ? 'truncated' : at;
}

function commonLength(one: number, other: number, most: number): number {
  const { words } = desk;
  let length = 0;
  while (length + 4 <= most && words.getInt32(one + length, true) === words.getInt32(other + length, true))
    length += 4;
  while (length < most && words.getUint8(one + length) === words.getUint8(other + length)) length++;
  return length;
}
