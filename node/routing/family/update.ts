import { itemAt } from '../../engine';
import type { Net } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import { Cells } from './cells';

/** In place of a distance, for a net that the update leaves out. */
export const UNTOLD = 255;

interface Group {
  readonly distance: number;
  /** In ascending order. */
  readonly nets: Net[];
}

/**
 * The update for one neighbor, kept from one sending to the next: of a thousand nets, few will have changed. What it
 * has given out is never altered, and what has not changed since is given out as the same object.
 */
export class KeptUpdate {
  /** What it says of each net, by the net's column. */
  private readonly distances = new Cells(UNTOLD);
  /** In the order of their distances. None is empty. */
  private groups: Group[] = [];
  /** The groups as they were last given out. */
  private given: readonly Group[] = this.groups;
  /** Those made since, which may still be altered. */
  private fresh: Group[] = [];

  current(): readonly DistanceGroup[] {
    if (this.given !== this.groups) this.fresh = [];
    return (this.given = this.groups);
  }

  tell(net: Net, column: number, distance: number): void {
    const before = this.distances.get(column);
    if (distance === before) return;
    this.distances.set(column, distance);
    if (this.groups === this.given) this.groups = this.groups.slice();
    if (before !== UNTOLD) this.remove(net, before);
    if (distance !== UNTOLD) this.add(net, distance);
  }

  private remove(net: Net, distance: number): void {
    const at = this.placeOf(distance);
    if (itemAt(this.groups, at).nets.length === 1) return removeAt(this.groups, at);
    const { nets } = this.alterable(at);
    removeAt(nets, nets.indexOf(net));
  }

  private add(net: Net, distance: number): void {
    const at = this.placeOf(distance);
    if (at === this.groups.length || itemAt(this.groups, at).distance !== distance)
      return insertAt(this.groups, at, { distance, nets: [net] });
    const { nets } = this.alterable(at);
    let place = nets.length;
    while (place > 0 && (nets[place - 1] ?? 0) > net) place--;
    insertAt(nets, place, net);
  }

  /** Where the group of that distance is, or would be. Distances mostly run from zero without a gap. */
  private placeOf(distance: number): number {
    let at = Math.min(distance, this.groups.length);
    while (at > 0 && (this.groups[at - 1]?.distance ?? 0) >= distance) at--;
    return at;
  }

  private alterable(at: number): Group {
    const group = itemAt(this.groups, at);
    if (this.fresh.includes(group)) return group;
    const copy = { distance: group.distance, nets: group.nets.slice() };
    this.fresh.push(copy);
    return (this.groups[at] = copy);
  }
}

// `splice` makes an array of what it removes, and these mostly work at the end.
function insertAt<T>(items: T[], at: number, item: T): void {
  if (at === items.length) items.push(item);
  else items.splice(at, 0, item);
}

function removeAt(items: unknown[], at: number): void {
  if (at === items.length - 1) items.pop();
  else items.splice(at, 1);
}
