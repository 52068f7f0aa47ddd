import type { Net } from '../../wire/address';
import { toClaim, type Claim } from '../../wire/claims';
import { Packed } from '../../wire/packed';
import { toggle } from '../../wire/toggle';
import { MAX_NETS } from '../common/routing';
import { Cells, type Grid } from './grid';

/** In place of a distance, for a net that the update leaves out. */
export const UNTOLD = 255;
/** Where claims are put in order. No more than two a net are left once those that come in pairs are gone. */
const sorting = new Uint32Array(4 * MAX_NETS);
/** So many are sorted by insertion sooner than by a call into the runtime. */
const FEW = 24;

/**
 * The update for one neighbor, kept from one sending to the next: of a thousand nets, few will have changed. Its cells
 * are what it says of each.
 */
export class KeptUpdate extends Cells {
  /** In ascending order. */
  private groups = Packed.empty();
  /** Each claim that has been made or withdrawn since `current`, as often as it has been: the first `toggles`. */
  private toggled: Claim[] = [];
  private toggles = 0;

  constructor(grid: Grid) {
    super(grid, UNTOLD);
  }

  /** They hold until the next call, which gives the same object if nothing has changed. */
  current(): Packed {
    if (this.toggles === 0) return this.groups;
    const changes = this.takeChanges();
    if (changes > 0) this.groups = toggle(this.groups, sorting, changes);
    return this.groups;
  }

  tell(net: Net, column: number, distance: number): void {
    const before = this.get(column);
    if (distance === before) return;
    this.set(column, distance);
    if (this.toggles + 2 > sorting.length) {
      this.toggled = [...sorting.subarray(0, this.takeChanges())];
      this.toggles = this.toggled.length;
    }
    if (before !== UNTOLD) this.toggled[this.toggles++] = toClaim(before, net);
    if (distance !== UNTOLD) this.toggled[this.toggles++] = toClaim(distance, net);
  }

  /** Leaves in `sorting` those that were toggled an odd number of times, and counts them. */
  private takeChanges(): number {
    const { toggled, toggles: length } = this;
    this.toggles = 0;
    sort(toggled, length);
    let changes = 0;
    for (let at = 0; at < length; at++) {
      if (changes > 0 && sorting[changes - 1] === sorting[at]) changes--;
      else sorting[changes++] = sorting[at] ?? 0;
    }
    return changes;
  }
}

/** Leaves the first `length` of these in `sorting`, in ascending order. */
function sort(claims: readonly Claim[], length: number): void {
  if (length > FEW) {
    for (let at = 0; at < length; at++) sorting[at] = claims[at] ?? 0;
    sorting.subarray(0, length).sort();
    return;
  }
  for (let at = 0; at < length; at++) {
    const claim = claims[at] ?? 0;
    let place = at;
    for (; place > 0 && (sorting[place - 1] ?? 0) > claim; place--) sorting[place] = sorting[place - 1] ?? 0;
    sorting[place] = claim;
  }
}
