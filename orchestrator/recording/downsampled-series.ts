/**
 * Items in order of time, with at most one item in each time bucket. Items that fall into the same bucket are
 * merged.
 */
export class DownsampledSeries<T extends { readonly atMs: number }> {
  items: T[] = [];

  constructor(
    public bucketMs: number,
    /** It may modify `earlier`, which is not used afterwards. */
    private readonly merge: (earlier: T, later: T) => T,
  ) {}

  add(item: T): void {
    const last = this.items.at(-1);
    if (last && Math.ceil(last.atMs / this.bucketMs) === Math.ceil(item.atMs / this.bucketMs))
      this.items[this.items.length - 1] = this.merge(last, item);
    else this.items.push(item);
  }

  /**
   * Doubles the length of the buckets until the series is small enough. It stops at two items even if they are still
   * too large, because the item at time zero has a bucket of its own and can never be merged.
   */
  downsampleWhile(isTooLarge: (items: readonly T[]) => boolean): void {
    while (this.items.length > 2 && isTooLarge(this.items)) {
      const { items } = this;
      this.items = [];
      this.bucketMs *= 2;
      for (const item of items) this.add(item);
    }
  }
}
