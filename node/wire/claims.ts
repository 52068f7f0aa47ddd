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

const FURTHEST = 255;

export const toClaim = (distance: number, net: Net): Claim => ((distance << 24) | (net >>> 8)) >>> 0;
export const distanceIn = (claim: Claim): number => claim >>> 24;
export const netIn = (claim: Claim): Net => (claim << 8) >>> 0;

/**
 * Groups without an object for each: a large catenet sends hundreds of thousands of updates while it counts to infinity.
 * The claims are the first `length` of `items`, which are only lent: whoever gives these out says for how long.
 */
export class Claims implements Groups {
  constructor(
    readonly items: Uint32Array,
    readonly length: number,
  ) {}

  static of(groups: Groups): Claims {
    if (groups instanceof Claims) return groups;
    const items: Claim[] = [];
    for (const { distance, nets } of groups)
      for (const net of nets) items.push(toClaim(Math.min(distance, FURTHEST), net));
    return new Claims(Uint32Array.from(items), items.length);
  }

  [Symbol.iterator](): Iterator<DistanceGroup> {
    const groups: { distance: number; nets: Net[] }[] = [];
    for (let at = 0; at < this.length; at++) {
      const claim = this.items[at] ?? 0;
      const last = groups.at(-1);
      if (last?.distance === distanceIn(claim)) last.nets.push(netIn(claim));
      else groups.push({ distance: distanceIn(claim), nets: [netIn(claim)] });
    }
    return groups.values();
  }
}

/** V8 keeps a typed array of this length in its own heap, which is far cheaper. */
const FIRST_ROOM = 16;

/** These, or a longer copy of them. */
export function withRoom(items: Uint32Array | undefined, length: number): Uint32Array {
  if (items && length <= items.length) return items;
  const longer = new Uint32Array(length <= FIRST_ROOM ? FIRST_ROOM : 2 * length);
  if (items) longer.set(items);
  return longer;
}
