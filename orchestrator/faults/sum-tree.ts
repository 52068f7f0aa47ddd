/**
 * The sum of values that are added, changed and removed one at a time. The values are the leaves of a binary tree, so
 * a change costs only a few additions. They are summed in the order in which their keys were first set.
 */
export class SumTree<T> {
  private readonly positions = new Map<number, number>();
  /** The first level has the leaves. Each further level has the sums of pairs from the level below. */
  private levels: (T | undefined)[][] = [[]];

  constructor(private readonly add: (earlier: T, later: T) => T) {}

  /** Undefined while there is no value. */
  get total(): T | undefined {
    return this.levels.at(-1)?.[0];
  }

  /** A value of undefined removes the key's value. */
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
