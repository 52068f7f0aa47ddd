// Reads an update beside the one before it: a group that has the same bytes in both is not read again.
import { copyRange, u8At } from './bytes';
import { ClaimList, type DistanceGroup, type Groups } from './claims';
import { Packed, readGroup, withRoom } from './packed';
import { accept, reject, type Parsed } from './parsed';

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
  bytes: Uint8Array,
  start: number,
  count: number,
  earlier: Packed,
): Parsed<Revision> {
  const { bytes: old, end: oldEnd, sizes: oldSizes, count: oldCount } = earlier;
  const { length } = bytes;
  const newSizes = sizes;
  made.length = withdrawn.length = 0;
  layOut(bytes, earlier);
  let at = start;
  let oldAt = earlier.start;
  let group = 0;
  let oldGroup = 0;
  for (;;) {
    const sameUntil = oldAt + commonLength(at, length + oldAt, Math.min(length - at, oldEnd - oldAt));
    for (; group < count && oldGroup < oldCount; oldGroup++) {
      const size = oldSizes[oldGroup] ?? 0;
      if (oldAt + size > sameUntil) break;
      newSizes[group++] = size;
      at += size;
      oldAt += size;
    }
    if (group === count && oldGroup === oldCount) break;
    // Any order of groups gives the right claims, and the ascending one the fewest.
    const order = group === count ? 1 : oldGroup === oldCount ? -1 : u8At(bytes, at) - u8At(old, oldAt);
    if (order <= 0) {
      const end = readGroup(bytes, at, made);
      if (typeof end === 'string') return reject(end);
      newSizes[group++] = end - at;
      at = end;
    }
    if (order >= 0) {
      readGroup(old, oldAt, withdrawn);
      oldAt += oldSizes[oldGroup++] ?? 0;
    }
  }
  return accept(new Revision(new Packed(bytes, start, at, newSizes, count), earlier));
}

/** The update and then the earlier groups, where they can be compared four bytes at a time. */
let both = new Uint8Array(0);
let words = new DataView(both.buffer);

function layOut(bytes: Uint8Array, earlier: Packed): void {
  if (bytes.length + earlier.end > both.length) {
    both = new Uint8Array(2 * (bytes.length + earlier.end));
    words = new DataView(both.buffer);
  }
  copyRange(bytes, 0, bytes.length, both, 0);
  copyRange(earlier.bytes, 0, earlier.end, both, bytes.length);
}

function commonLength(one: number, other: number, most: number): number {
  const view = words;
  let length = 0;
  while (length + 4 <= most && view.getInt32(one + length, true) === view.getInt32(other + length, true))
    length += 4;
  while (length < most && view.getUint8(one + length) === view.getUint8(other + length)) length++;
  return length;
}
