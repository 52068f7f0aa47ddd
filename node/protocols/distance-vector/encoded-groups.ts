// The compact form of a routing update's contents.
//
// While a large catenet counts to infinity, its gateways exchange hundreds of thousands of updates. Each lists hundreds
// of nets, and differs from the previous update in only a few. Decoding and encoding all those nets would take most of
// such a simulation's time. So the groups stay in their wire format, and only the groups that change are decoded.
import type { Net } from '../../wire/address';
import { u8At } from '../../wire/bytes';
import {
  decodeGroups,
  encodeGroups,
  GROUP_HEAD_BYTES,
  GroupWriter,
  MAX_ENTRY_BYTES,
  netAt,
  netBytesAt,
  type DistanceGroup,
  type GroupBytes,
} from '../../wire/ggp-groups';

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

/** The order in which our gateways list the entries of an update. */
const compareEntries = (a: RouteEntry, b: RouteEntry): number => a.distance - b.distance || a.net - b.net;
const sorted = (entries: readonly RouteEntry[]): readonly RouteEntry[] =>
  entries.length > 1 ? entries.toSorted(compareEntries) : entries;

/** An immutable list of distance groups. Iterating over it gives plain `DistanceGroup` values. */
export class EncodedGroups implements GroupBytes, Iterable<DistanceGroup> {
  static readonly EMPTY = EncodedGroups.from([]);
  readonly bytes: Buffer;
  readonly offsets: readonly number[];

  constructor({ bytes, offsets }: GroupBytes) {
    this.bytes = bytes;
    this.offsets = offsets;
  }

  static from(groups: Iterable<DistanceGroup>): EncodedGroups {
    return groups instanceof EncodedGroups ? groups : new EncodedGroups(encodeGroups([...groups]));
  }

  [Symbol.iterator](): Iterator<DistanceGroup> {
    return decodeGroups(this).values();
  }

  /**
   * Compares the two lists as a merge of sorted lists does. If either is not sorted, the result is still right, but an
   * unchanged entry may be both removed and added. The added entries are in the order of `newer`.
   */
  changesTo(newer: EncodedGroups): Changes {
    // Skip the identical groups at the start and at the end.
    const shorter = Math.min(this.count, newer.count);
    const head = largestCount(shorter, (count) => this.hasSameGroups(0, newer, 0, count));
    const tail = largestCount(shorter - head, (count) =>
      this.hasSameGroups(this.count - count, newer, newer.count - count, count),
    );
    const oldEntry = new EntryCursor(this, head, this.count - tail);
    const newEntry = new EntryCursor(newer, head, newer.count - tail);
    const removed: RouteEntry[] = [];
    const added: RouteEntry[] = [];
    while (!oldEntry.isDone || !newEntry.isDone) {
      const order = oldEntry.distance - newEntry.distance || oldEntry.net - newEntry.net;
      if (order < 0) removed.push({ net: oldEntry.net, distance: oldEntry.distance });
      if (order > 0) added.push({ net: newEntry.net, distance: newEntry.distance });
      if (order <= 0) oldEntry.advance();
      if (order >= 0) newEntry.advance();
    }
    return { removed, added };
  }

  /** Returns a sorted list with the changes applied, or this list if there are none. This list has to be sorted. */
  with(changes: Changes): EncodedGroups {
    if (changes.removed.length === 0 && changes.added.length === 0) return this;
    const removed = sorted(changes.removed);
    const added = sorted(changes.added);
    // Only the groups from the closest to the farthest change are written again. The others are copied.
    const closest = Math.min(
      removed[0]?.distance ?? AFTER_LAST_DISTANCE,
      added[0]?.distance ?? AFTER_LAST_DISTANCE,
    );
    const farthest = Math.max(removed.at(-1)?.distance ?? 0, added.at(-1)?.distance ?? 0);
    const first = this.countCloserThan(closest);
    const end = this.countCloserThan(farthest + 1);

    const writer = new GroupWriter(
      this.offsetOf(this.count) + MAX_ENTRY_BYTES * added.length,
      this.count + 1,
    );
    writer.copy(this, 0, first);
    const oldEntry = new EntryCursor(this, first, end);
    let addedCount = 0;
    let removedCount = 0;
    while (!oldEntry.isDone || addedCount < added.length) {
      const nextAdded = addedCount < added.length ? added[addedCount] : undefined;
      const nextRemoved = removedCount < removed.length ? removed[removedCount] : undefined;
      if (nextAdded && oldEntry.compareTo(nextAdded) > 0) {
        writer.add(nextAdded.distance, nextAdded.net);
        addedCount++;
      } else {
        if (nextRemoved && oldEntry.compareTo(nextRemoved) === 0) removedCount++;
        else writer.add(oldEntry.distance, oldEntry.net);
        oldEntry.advance();
      }
    }
    writer.copy(this, end, this.count);
    return new EncodedGroups(writer.finish());
  }

  private get count(): number {
    return this.offsets.length - 1;
  }

  private offsetOf(group: number): number {
    return this.offsets[group] ?? 0;
  }

  private countCloserThan(distance: number): number {
    return largestCount(this.count, (count) => u8At(this.bytes, this.offsetOf(count - 1)) < distance);
  }

  /** Compares `count` groups of this list, from the group `first`, with those of `other` from `otherFirst`. */
  private hasSameGroups(first: number, other: EncodedGroups, otherFirst: number, count: number): boolean {
    const start = this.offsetOf(first);
    const end = this.offsetOf(first + count);
    const otherStart = other.offsetOf(otherFirst);
    const otherEnd = other.offsetOf(otherFirst + count);
    return (
      end - start === otherEnd - otherStart &&
      this.bytes.compare(other.bytes, otherStart, otherEnd, start, end) === 0
    );
  }
}

/** Binary search for the largest count up to `max` that passes `test`. All smaller counts have to pass it too. */
function largestCount(max: number, test: (count: number) => boolean): number {
  if (max === 0 || test(max)) return max;
  let passes = 0;
  let fails = max;
  while (fails - passes > 1) {
    const middle = (passes + fails) >> 1;
    if (test(middle)) passes = middle;
    else fails = middle;
  }
  return passes;
}

/** Greater than any distance that fits in a byte. */
const AFTER_LAST_DISTANCE = 256;

/** Steps through the entries of the groups from `first` to `end`. Once it is done, it sorts after every entry. */
class EntryCursor implements RouteEntry {
  net: Net = 0;
  distance = 0;
  private readonly bytes: Buffer;
  private at: number;
  private readonly endAt: number;
  private netsLeftInGroup = 0;

  constructor({ bytes, offsets }: GroupBytes, first: number, end: number) {
    this.bytes = bytes;
    this.at = offsets[first] ?? 0;
    this.endAt = offsets[end] ?? 0;
    this.advance();
  }

  compareTo(entry: RouteEntry): number {
    return this.distance - entry.distance || this.net - entry.net;
  }

  get isDone(): boolean {
    return this.distance === AFTER_LAST_DISTANCE;
  }

  advance(): void {
    const { bytes } = this;
    while (this.netsLeftInGroup === 0) {
      if (this.at >= this.endAt) {
        this.distance = AFTER_LAST_DISTANCE;
        return;
      }
      this.distance = u8At(bytes, this.at);
      this.netsLeftInGroup = u8At(bytes, this.at + 1);
      this.at += GROUP_HEAD_BYTES;
    }
    this.net = netAt(bytes, this.at);
    this.at += netBytesAt(bytes, this.at);
    this.netsLeftInGroup--;
  }
}
