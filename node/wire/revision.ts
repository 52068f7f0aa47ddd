// Reads an update beside the one before it: a group that has the same bytes in both is not read again.
import { copyRange, u8At } from './bytes';
import { ClaimList, type DistanceGroup, type Groups } from './claims';
import { Desk, NO_NUMBER, numberAt, sizeOf } from './desk';
import { GROUP_HEAD_BYTES, keep, Packed, SIZE_BYTES } from './packed';
import { accept, reject, type Parsed } from './parsed';

const BEYOND_CLASS_C = 224 << 16;
const NO_GROUP = -GROUP_HEAD_BYTES;

/** It has the update, then the sizes of its groups, then the earlier groups. */
const desk = new Desk();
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
    return keep(desk, this.groups, former);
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
  const { length } = update;
  const oldStart = length + SIZE_BYTES * count;
  made.length = withdrawn.length = 0;
  desk.reserve(oldStart + earlier.bytes.length);
  const { bytes, words } = desk;
  copyRange(update, 0, length, bytes, 0);
  bytes.set(earlier.bytes, oldStart);
  const oldEnd = oldStart + earlier.end;
  let at = start;
  let oldAt = oldStart + earlier.start;
  let group = 0;
  let oldGroup = 0;
  for (;;) {
    const sameUntil = oldAt + commonLength(at, oldAt, Math.min(length - at, oldEnd - oldAt));
    for (; group < count && oldAt < oldEnd; oldGroup++) {
      const size = words.getUint16(oldEnd + SIZE_BYTES * oldGroup);
      if (oldAt + size > sameUntil) break;
      words.setUint16(length + SIZE_BYTES * group++, size);
      at += size;
      oldAt += size;
    }
    if (group === count && oldAt === oldEnd) break;
    // Any order of groups gives the right claims, and the ascending one the fewest.
    const order = group === count ? 1 : oldAt === oldEnd ? -1 : words.getUint8(at) - words.getUint8(oldAt);
    const end = readBeside(order <= 0 ? at : NO_GROUP, length, order >= 0 ? oldAt : NO_GROUP);
    if (typeof end === 'string') return reject(end);
    if (order <= 0) {
      words.setUint16(length + SIZE_BYTES * group++, end - at);
      at = end;
    }
    if (order >= 0) oldAt += words.getUint16(oldEnd + SIZE_BYTES * oldGroup++);
  }
  if (at < length) bytes.copyWithin(at, length, oldStart);
  return accept(new Revision(new Packed(bytes, start, at, count), earlier));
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
  // Doubles that are equal have the same bytes, unless they are zeros.
  for (; length + 8 <= most; length += 8) {
    const word = words.getFloat64(one + length, true);
    if (word !== words.getFloat64(other + length, true) || word === 0) break;
  }
  while (length + 4 <= most && words.getInt32(one + length, true) === words.getInt32(other + length, true))
    length += 4;
  while (length < most && words.getUint8(one + length) === words.getUint8(other + length)) length++;
  return length;
}
