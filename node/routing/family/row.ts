import { itemAt } from '../../engine';
import type { Address, Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { Revision } from '../../wire/last-update';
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
  private groups: readonly DistanceGroup[] = [];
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
  replace(groups: readonly DistanceGroup[], revision?: Revision): number[] {
    const touched: number[] = [];
    const news: DistanceGroup[] = [];
    const old = this.groups;
    const isKnown = revision?.groups === groups && revision.earlier === old && !this.repeats;
    const head = isKnown ? revision.head : 0;
    const tail = isKnown ? revision.tail : 0;
    const end = old.length - tail;
    let next = head;
    // Of a net that is named twice, one mention may go and the other stay.
    if (this.repeats) while (next < end) this.erase(itemAt(old, next++), touched);
    for (let at = head; at < groups.length - tail; at++) {
      const group = itemAt(groups, at);
      while (next < end && old[next] !== group && itemAt(old, next).distance < group.distance)
        this.erase(itemAt(old, next++), touched);
      const before = next < end ? old[next] : undefined;
      if (before === group) next++;
      else if (before?.distance !== group.distance) news.push(group);
      else news.push(this.amend(itemAt(old, next++), group, touched));
    }
    while (next < end) this.erase(itemAt(old, next++), touched);

    this.groups = groups;
    this.repeats = false;
    for (const group of news) this.write(group, touched);
    let changed = 0;
    for (const column of touched) {
      if (former[column] !== this.get(column)) touched[changed++] = column;
      former[column] = UNTOUCHED;
    }
    return changed === touched.length ? touched : touched.slice(0, changed);
  }

  /** Erases the nets that have left a group, and gives those that have joined it. It is quickest if they ascend. */
  private amend(
    { nets: old }: DistanceGroup,
    { distance, nets }: DistanceGroup,
    touched: number[],
  ): DistanceGroup {
    const joined: Net[] = [];
    let next = 0;
    for (const net of nets) {
      while (next < old.length && (old[next] ?? 0) < net) this.forget(old[next++] ?? 0, distance, touched);
      if (next < old.length && old[next] === net) next++;
      else joined.push(net);
    }
    while (next < old.length) this.forget(old[next++] ?? 0, distance, touched);
    return { distance, nets: joined };
  }

  private erase({ distance, nets }: DistanceGroup, touched: number[]): void {
    for (const net of nets) this.forget(net, distance, touched);
  }

  private forget(net: Net, distance: number, touched: number[]): void {
    const column = this.entries.columnOf(net);
    if (column !== NO_COLUMN && distance < this.infinity) this.touch(column, this.infinity, touched);
  }

  /** Of a net that is named twice, the lesser distance counts. */
  private write({ distance, nets }: DistanceGroup, touched: number[]): void {
    for (const net of nets) {
      const column = this.entries.admit(net);
      if (column === NO_COLUMN || distance >= this.infinity) continue;
      const held = this.get(column);
      if (held < this.infinity) this.repeats = true;
      if (distance < held) this.touch(column, distance, touched);
    }
  }

  private touch(column: number, distance: number, touched: number[]): void {
    if (former[column] === UNTOUCHED) {
      former[column] = this.get(column);
      touched.push(column);
    }
    this.set(column, distance);
  }
}
