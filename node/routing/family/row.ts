import type { Address } from '../../wire/address';
import { Claims, distanceIn, netIn, withRoom, type Claim, type Groups } from '../../wire/claims';
import { MAX_NETS } from '../routing';
import { Cells } from './cells';
import type { Entries } from './entries';
import { NO_COLUMN } from './net-index';

const UNTOUCHED = -1;
/** While a row is being replaced: by column, what it held before. */
const former = new Int16Array(MAX_NETS).fill(UNTOUCHED);

/** dm(I,J) for one neighbor: its distance to each net, by column. */
export class Row extends Cells {
  /** The next hops of each route that goes by this neighbor alone. */
  readonly alone: readonly Address[];
  /** The update that it stands for, and whether that names some net twice. */
  private claims = withRoom(undefined, 0);
  private length = 0;
  private repeats = false;

  /** `routes` is false for a non-routing neighbor. */
  constructor(
    readonly neighbor: Address,
    readonly routes: boolean,
    private readonly entries: Entries,
    private readonly infinity: number,
  ) {
    super(infinity);
    this.alone = [neighbor];
  }

  /** Takes a new update, and gives the columns that have changed. What it has in common with the last is not looked up. */
  replace(groups: Groups): number[] {
    const { items, length } = Claims.of(groups);
    const { claims: old, length: oldLength } = this;
    const touched: number[] = [];
    const news: Claim[] = [];
    // Of a net that is named twice, one mention may go and the other stay.
    const most = this.repeats ? 0 : Math.min(length, oldLength);
    let [head, tail] = [0, 0];
    while (head < most && items[head] === old[head]) head++;
    while (head + tail < most && items[length - 1 - tail] === old[oldLength - 1 - tail]) tail++;
    const [end, oldEnd] = [length - tail, oldLength - tail];
    let next = head;
    if (this.repeats) while (next < oldEnd) this.forget(old[next++] ?? 0, touched);
    // Any order gives the right row, and the ascending one the least work.
    for (let at = head; at < end; at++) {
      const claim = items[at] ?? 0;
      while (next < oldEnd && (old[next] ?? 0) < claim) this.forget(old[next++] ?? 0, touched);
      if (next < oldEnd && old[next] === claim) next++;
      else news.push(claim);
    }
    while (next < oldEnd) this.forget(old[next++] ?? 0, touched);

    const kept = (this.claims = withRoom(old, length));
    if (end !== oldEnd && tail > 0) kept.copyWithin(end, oldEnd, oldLength);
    for (let at = head; at < end; at++) kept[at] = items[at] ?? 0;
    this.length = length;
    this.repeats = false;
    for (const claim of news) this.write(claim, touched);
    let changed = 0;
    for (const column of touched) {
      if (former[column] !== this.get(column)) touched[changed++] = column;
      former[column] = UNTOUCHED;
    }
    return changed === touched.length ? touched : touched.slice(0, changed);
  }

  private forget(claim: Claim, touched: number[]): void {
    const column = this.entries.columnOf(netIn(claim));
    if (column !== NO_COLUMN && distanceIn(claim) < this.infinity) this.touch(column, this.infinity, touched);
  }

  /** Of a net that is named twice, the lesser distance counts. */
  private write(claim: Claim, touched: number[]): void {
    const distance = distanceIn(claim);
    const column = this.entries.admit(netIn(claim));
    if (column === NO_COLUMN || distance >= this.infinity) return;
    const held = this.get(column);
    if (held < this.infinity) this.repeats = true;
    if (distance < held) this.touch(column, distance, touched);
  }

  private touch(column: number, distance: number, touched: number[]): void {
    if (former[column] === UNTOUCHED) {
      former[column] = this.get(column);
      touched.push(column);
    }
    this.set(column, distance);
  }
}
