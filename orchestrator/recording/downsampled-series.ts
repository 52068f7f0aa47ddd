/** Items in order of time, at most one to a span. When they are too many, the span doubles, and neighbors merge. */
export class Thinned<T extends { readonly atMs: number }> {
  items: T[] = [];

  constructor(
    public spanMs: number,
    /** It may use up `earlier`. */
    private readonly merge: (earlier: T, later: T) => T,
  ) {}

  add(item: T): void {
    const last = this.items.at(-1);
    if (last && Math.ceil(last.atMs / this.spanMs) === Math.ceil(item.atMs / this.spanMs))
      this.items[this.items.length - 1] = this.merge(last, item);
    else this.items.push(item);
  }

  /** The item of time zero stays apart, so two may be left that are still too many. */
  thinWhile(isTooMany: (items: readonly T[]) => boolean): void {
    while (this.items.length > 2 && isTooMany(this.items)) {
      const { items } = this;
      this.items = [];
      this.spanMs *= 2;
      for (const item of items) this.add(item);
    }
  }
}
