import type { Address, Net } from './address';

export interface DistanceGroup {
  readonly distance: number;
  readonly nets: readonly Net[];
  /** The sender's next hops to these nets, which only IEN 196's updates carry. */
  readonly next?: readonly Address[];
}

/** What an update says. */
export type Groups = Iterable<DistanceGroup>;

/** A distance and a net number in 32 bits. Claims ascend by distance, and then by net. */
export type Claim = number;

export const toClaim = (distance: number, net: Net): Claim => ((distance << 24) | (net >>> 8)) >>> 0;
export const distanceIn = (claim: Claim): number => claim >>> 24;
export const netIn = (claim: Claim): Net => (claim << 8) >>> 0;

/** A list that is emptied and filled again, and so makes no garbage. The claims are the first `length` of `items`. */
export class ClaimList {
  items = new Uint32Array(0);
  length = 0;

  /** Gives `items`, with room for that many more. */
  withRoom(more: number): Uint32Array {
    if (this.length + more <= this.items.length) return this.items;
    const longer = new Uint32Array(2 * (this.length + more));
    longer.set(this.items);
    return (this.items = longer);
  }

  push(claim: Claim): void {
    this.withRoom(1)[this.length++] = claim;
  }
}
