import type { Address } from '../../wire/address';
import { distanceIn, netIn, toClaim, type Claim, type Groups } from '../../wire/claims';
import { NO_GROUPS, pack, Packed } from '../../wire/packed';
import { readRevision, Revision } from '../../wire/revision';
import { MAX_NETS } from '../common/routing';
import type { Entries } from './entries';
import { Cells } from './grid';
import { NO_COLUMN } from './net-index';

const UNTOUCHED = -1;
/** While a row is being replaced: by column, what it held before. */
const former = new Int16Array(MAX_NETS).fill(UNTOUCHED);

/** dm(I,J) for one neighbor: its distance to each net, by column. */
export class Row extends Cells {
  /** The next hops of each route that goes by this neighbor alone. */
  readonly alone: readonly Address[];
  /** The update that it stands for, and whether that names some net twice. */
  private groups = Packed.empty();
  private repeats = false;

  /** `routes` is false for a non-routing neighbor. */
  constructor(
    readonly neighbor: Address,
    readonly routes: boolean,
    private readonly entries: Entries,
    private readonly infinity: number,
  ) {
    super(entries.grid, infinity);
    this.alone = [neighbor];
  }

  /** What the next update is best read beside. Of a net that is named twice, one mention may go and the other stay. */
  get earlier(): Packed {
    return this.repeats ? NO_GROUPS : this.groups;
  }

  /** Takes a new update, and gives the columns that have changed. What it has in common with the last is not looked up. */
  replace(update: Groups): number[] {
    const revision = revisionOf(update, this.earlier);
    const { items: made, length: madeLength } = revision.made;
    const { items: gone, length: goneLength } = revision.withdrawn;
    const touched: number[] = [];
    if (this.repeats) {
      for (const { distance, nets } of this.groups)
        for (const net of nets) this.forget(toClaim(distance, net), touched);
    } else if (madeLength === 0 && goneLength === 0) return touched;
    // The claims that are really new are gathered at the front of `made`.
    let news = 0;
    let next = 0;
    // Any order gives the right row, and the ascending one the least work.
    for (let at = 0; at < madeLength; at++) {
      const claim = made[at] ?? 0;
      while (next < goneLength && (gone[next] ?? 0) < claim) this.forget(gone[next++] ?? 0, touched);
      if (next < goneLength && gone[next] === claim) next++;
      else made[news++] = claim;
    }
    while (next < goneLength) this.forget(gone[next++] ?? 0, touched);

    this.groups = revision.keptIn(this.groups);
    this.repeats = false;
    for (let at = 0; at < news; at++) this.write(made[at] ?? 0, touched);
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

function revisionOf(update: Groups, earlier: Packed): Revision {
  if (update instanceof Revision && update.earlier === earlier) return update;
  const { bytes, start, end, count } = pack(update);
  const read = readRevision(bytes.subarray(0, end), start, count, earlier);
  if (!read.ok) throw new RangeError('a net beyond class C');
  return read.value;
}
