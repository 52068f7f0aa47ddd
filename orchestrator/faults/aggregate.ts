/**
 * The sum of values that come, change and go one at a time. They are the leaves of a binary tree, so a change costs
 * a few additions however many values there are. They are added in the order in which their keys first came.
 */
export class Aggregate<T> {
  private readonly positions = new Map<number, number>();
  /** The leaves first, then the sums of each two, and so on up to the total. */
  private levels: (T | undefined)[][] = [[]];

  constructor(private readonly add: (earlier: T, later: T) => T) {}

  /** Undefined while there is no value. */
  get total(): T | undefined {
    return this.levels.at(-1)?.[0];
  }

  /** Undefined removes the key's value. */
  set(key: number, value: T | undefined): void {
    let position = this.positions.get(key) ?? this.positions.size;
    this.positions.set(key, position);
    for (let height = 0, sum = value; ; height++, position >>= 1) {
      const level = (this.levels[height] ??= []);
      level[position] = sum;
      if (level.length === 1) break;
      const [earlier, later] = [level[position & ~1], level[position | 1]];
      sum = earlier === undefined || later === undefined ? (earlier ?? later) : this.add(earlier, later);
    }
    if (this.total !== undefined) return;
    this.positions.clear();
    this.levels = [[]];
  }
}
