import type { DistanceGroup } from './ggp';

/** V8 keeps a typed array of this length in its own heap, which is far cheaper. */
const FIRST_ROOM = 64;

/** Of the `earlier` groups, the first `head` and the last `tail` are in `groups` too, as the same objects. */
export interface Revision {
  readonly earlier: readonly DistanceGroup[];
  readonly groups: readonly DistanceGroup[];
  readonly head: number;
  readonly tail: number;
}

/**
 * The groups of the latest update on one way between two neighbors, and their bytes. The next mostly differs in a few
 * groups that lie together, and those before and after them need not be read or written again.
 */
export class LastUpdate implements Revision {
  groups: readonly DistanceGroup[] = [];
  earlier = this.groups;
  head = 0;
  tail = 0;
  bytes = new Uint8Array(FIRST_ROOM);
  /** Where in `bytes` each group starts, and then where the last ends. */
  private readonly starts = [0];

  get length(): number {
    return this.startOf(this.groups.length);
  }

  startOf(group: number): number {
    return this.starts[group] ?? 0;
  }

  /**
   * Keeps the first `head` groups and the last `tail`, and makes room between them for groups of those sizes. The caller
   * writes these, from `startOf(head)` on.
   */
  replace(groups: readonly DistanceGroup[], head: number, sizes: readonly number[], tail: number): void {
    const { starts, length } = this;
    const [from, to] = [this.groups.length - tail, head + sizes.length];
    const oldEnd = this.startOf(from);
    let end = this.startOf(head);
    for (const size of sizes) end += size;
    const shift = end - oldEnd;

    if (length + shift > this.bytes.length) {
      const longer = new Uint8Array(Math.max(length + shift, 2 * this.bytes.length));
      longer.set(this.bytes);
      this.bytes = longer;
    }
    if (shift !== 0 && tail > 0) this.bytes.copyWithin(end, oldEnd, length);

    while (starts.length <= groups.length) starts.push(0);
    // In the direction that reads each start before writing over it.
    if (to <= from) for (let at = 1; at <= tail; at++) starts[to + at] = this.startOf(from + at) + shift;
    else for (let at = tail; at >= 1; at--) starts[to + at] = this.startOf(from + at) + shift;
    for (let at = head; at < to; at++) starts[at + 1] = this.startOf(at) + (sizes[at - head] ?? 0);
    this.earlier = this.groups;
    this.groups = groups;
    this.head = head;
    this.tail = tail;
  }
}
