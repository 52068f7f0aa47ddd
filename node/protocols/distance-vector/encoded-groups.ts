// The compact form of a routing update's distance groups.
//
// While a large catenet counts to infinity, its gateways exchange hundreds of thousands of updates. Each lists hundreds
// of nets, and differs from the previous update in one or two. Encoding and decoding all those nets makes such a
// simulation three times slower. So the groups stay in the format of RFC 823 Appendix A, and only those that change
// are decoded.
import { itemAt } from '../../base/arrays';
import { u8At } from '../../wire/bytes';
import { decodeGroups, encodeGroups, measureGroups, type DistanceGroup } from '../../wire/ggp';
import { accept, type Parsed } from '../../wire/parsed';

/** An immutable list of distance groups. Iterating over it gives plain `DistanceGroup` values. */
export class EncodedGroups implements Iterable<DistanceGroup> {
  static readonly EMPTY = EncodedGroups.from([]);

  /** `offsets` has the start of each group in `bytes`, and then the end of the last. */
  private constructor(
    private readonly bytes: Buffer,
    private readonly offsets: readonly number[],
  ) {}

  static from(groups: readonly DistanceGroup[]): EncodedGroups {
    const { bytes, offsets } = encodeGroups(groups);
    return new EncodedGroups(bytes, offsets);
  }

  /** Checks the `count` groups at the start of `bytes`, and copies them. */
  static parse(bytes: Buffer, count: number): Parsed<EncodedGroups> {
    const offsets = measureGroups(bytes, count);
    return offsets.ok ? accept(new EncodedGroups(Buffer.from(bytes), offsets.value)) : offsets;
  }

  get count(): number {
    return this.offsets.length - 1;
  }

  /** The bytes of the first `count` groups. */
  emit(count: number): Buffer {
    return this.bytes.subarray(0, this.offsetOf(count));
  }

  [Symbol.iterator](): Iterator<DistanceGroup> {
    return this.decode(0, this.count).values();
  }

  equals(other: EncodedGroups): boolean {
    return this.bytes.equals(other.bytes);
  }

  /** The groups of this list and of `other`, without the identical groups at the start and at the end of both. */
  differingGroups(other: EncodedGroups): [DistanceGroup[], DistanceGroup[]] {
    let start = 0;
    let end = this.count;
    let otherEnd = other.count;
    while (start < end && start < otherEnd && this.isSameGroup(start, other, start)) start++;
    while (start < end && start < otherEnd && this.isSameGroup(end - 1, other, otherEnd - 1)) {
      end--;
      otherEnd--;
    }
    return [this.decode(start, end), other.decode(start, otherEnd)];
  }

  /** A copy in which `edit` has replaced the groups of the distances `min` to `max`. The list has to be sorted. */
  withEdit(min: number, max: number, edit: (groups: DistanceGroup[]) => DistanceGroup[]): EncodedGroups {
    const start = this.countCloserThan(min);
    const end = this.countCloserThan(max + 1);
    const edited = encodeGroups(edit(this.decode(start, end)));
    const [startAt, endAt] = [this.offsetOf(start), this.offsetOf(end)];
    const growth = edited.bytes.length - (endAt - startAt);
    const offsets = this.offsets.slice(0, start);
    for (const offset of edited.offsets) offsets.push(startAt + offset);
    for (let group = end + 1; group <= this.count; group++) offsets.push(this.offsetOf(group) + growth);
    const bytes = Buffer.concat([this.bytes.subarray(0, startAt), edited.bytes, this.bytes.subarray(endAt)]);
    return new EncodedGroups(bytes, offsets);
  }

  private offsetOf(group: number): number {
    return itemAt(this.offsets, group);
  }

  private decode(start: number, end: number): DistanceGroup[] {
    return decodeGroups(this.bytes, this.offsetOf(start), end - start);
  }

  private countCloserThan(distance: number): number {
    let count = 0;
    while (count < this.count && u8At(this.bytes, this.offsetOf(count)) < distance) count++;
    return count;
  }

  private isSameGroup(group: number, other: EncodedGroups, otherGroup: number): boolean {
    const { bytes } = this;
    const otherBytes = other.bytes;
    const end = this.offsetOf(group + 1);
    // The bytes include the count and the class of each net, so groups of different lengths differ before either ends.
    for (let at = this.offsetOf(group), otherAt = other.offsetOf(otherGroup); at < end; at++, otherAt++)
      if (bytes[at] !== otherBytes[otherAt]) return false;
    return true;
  }
}
