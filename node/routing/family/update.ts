import type { Net } from '../../wire/address';
import { Claims, toClaim, withRoom, type Claim } from '../../wire/claims';
import { MAX_NETS } from '../routing';
import { Cells } from './cells';

/** In place of a distance, for a net that the update leaves out. */
export const UNTOLD = 255;
/** Where claims are put in order. No more than two a net are left once those that come in pairs are gone. */
const sorting = new Uint32Array(4 * MAX_NETS);

/** The update for one neighbor, kept from one sending to the next: of a thousand nets, few will have changed. */
export class KeptUpdate {
  /** What it says of each net, by the net's column. */
  private readonly distances = new Cells(UNTOLD);
  /** In ascending order. */
  private claims = new Claims(withRoom(undefined, 0), 0);
  /** Each claim that has been made or withdrawn since `current`, as often as it has been. */
  private toggled: Claim[] = [];

  /** They hold until the next call, which gives the same object if nothing has changed. */
  current(): Claims {
    if (this.toggled.length === 0) return this.claims;
    const changes = this.takeChanges();
    if (changes > 0) this.claims = toggle(this.claims, changes);
    return this.claims;
  }

  tell(net: Net, column: number, distance: number): void {
    const before = this.distances.get(column);
    if (distance === before) return;
    this.distances.set(column, distance);
    if (this.toggled.length + 2 > sorting.length) this.toggled = [...sorting.subarray(0, this.takeChanges())];
    if (before !== UNTOLD) this.toggled.push(toClaim(before, net));
    if (distance !== UNTOLD) this.toggled.push(toClaim(distance, net));
  }

  /** Leaves in `sorting` those that were toggled an odd number of times, and counts them. */
  private takeChanges(): number {
    const { toggled } = this;
    const { length } = toggled;
    for (let at = 0; at < length; at++) sorting[at] = toggled.pop() ?? 0;
    sorting.subarray(0, length).sort();
    let changes = 0;
    for (let at = 0; at < length; at++) {
      if (changes > 0 && sorting[changes - 1] === sorting[at]) changes--;
      else sorting[changes++] = sorting[at] ?? 0;
    }
    return changes;
  }
}

const merged = new Uint32Array(MAX_NETS);

/** Of the first `changes` in `sorting`, removes those that are among the claims, and adds the others. */
function toggle({ items, length }: Claims, changes: number): Claims {
  let first = length;
  while (first > 0 && (items[first - 1] ?? 0) >= (sorting[0] ?? 0)) first--;
  let count = 0;
  let next = first;
  for (let change = 0; change < changes; change++) {
    const claim = sorting[change] ?? 0;
    while (next < length && (items[next] ?? 0) < claim) merged[count++] = items[next++] ?? 0;
    if (next < length && items[next] === claim) next++;
    else merged[count++] = claim;
  }
  const total = first + count + length - next;
  const room = withRoom(items, total);
  if (first + count !== next) room.copyWithin(first + count, next, length);
  for (let at = 0; at < count; at++) room[first + at] = merged[at] ?? 0;
  return new Claims(room, total);
}
