/** Is given the time that was asked for, which may have been past. */
export type Action = (askedMs: number) => void;

/** What a timer has in `numbers`: when it falls due, its place among the events of that instant, and the time asked for. */
const NUMBERS = 3;

/** A binary heap of timers. With an object for each, it would wait for memory at every comparison. */
export class Timers {
  /** Those past the last action's are left over. */
  private readonly numbers: number[] = [];
  private readonly actions: Action[] = [];

  /** When the first falls due; Infinity if there is none. */
  get firstMs(): number {
    return this.actions.length > 0 ? (this.numbers[0] ?? 0) : Infinity;
  }

  /** Whether there is a timer that comes before that event. */
  hasBefore(atMs: number, order: number): boolean {
    return this.actions.length > 0 && this.precedes(0, atMs, order);
  }

  add(atMs: number, order: number, askedMs: number, action: Action): void {
    let at = this.actions.length;
    for (; at > 0 && !this.precedes((at - 1) >> 1, atMs, order); at = (at - 1) >> 1)
      this.move((at - 1) >> 1, at);
    this.put(at, atMs, order, askedMs, action);
  }

  /** Removes the first, and then runs it. */
  runFirst(): void {
    const { numbers, actions } = this;
    const first = actions[0];
    const askedMs = numbers[2] ?? 0;
    const last = actions.length - 1;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && this.isBefore(child + 1, child)) child++;
      if (this.isBefore(last, child)) break;
      this.move(child, at);
      at = child;
    }
    this.move(last, at);
    actions.pop();
    first?.(askedMs);
  }

  private isBefore(one: number, other: number): boolean {
    return this.precedes(one, this.numbers[NUMBERS * other] ?? 0, this.numbers[NUMBERS * other + 1] ?? 0);
  }

  private precedes(at: number, atMs: number, order: number): boolean {
    const ownMs = this.numbers[NUMBERS * at] ?? 0;
    return ownMs < atMs || (ownMs === atMs && (this.numbers[NUMBERS * at + 1] ?? 0) < order);
  }

  private move(from: number, to: number): void {
    const { numbers } = this;
    const action = this.actions[from];
    const at = NUMBERS * from;
    if (action !== undefined)
      this.put(to, numbers[at] ?? 0, numbers[at + 1] ?? 0, numbers[at + 2] ?? 0, action);
  }

  private put(at: number, atMs: number, order: number, askedMs: number, action: Action): void {
    this.numbers[NUMBERS * at] = atMs;
    this.numbers[NUMBERS * at + 1] = order;
    this.numbers[NUMBERS * at + 2] = askedMs;
    this.actions[at] = action;
  }
}
