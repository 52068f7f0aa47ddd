import type { Net } from '../../wire/address';
import { MAX_NETS } from '../common/routing';

/** The I of RFC 823 §4.4.4: a net's position in the list of known nets, and so in every distance vector. */
export type NetIndex = number;

/**
 * RFC 823 §4.4.6: the list of all the nets for which a gateway maintains routing information, in the order in which
 * it learned of them. A net is never removed, so its index never changes.
 */
export class KnownNets {
  private readonly nets: Net[] = [];
  /** The same nets in ascending order, and the index of each. A `Map` would need several times the memory. */
  private readonly sortedNets: Net[] = [];
  private readonly sortedIndexes: NetIndex[] = [];

  indexes(): NetIndex[] {
    return this.nets.map((_, index) => index);
  }

  indexOf(net: Net): NetIndex | undefined {
    const at = this.search(net);
    return at < this.sortedNets.length && this.sortedNets[at] === net ? this.sortedIndexes[at] : undefined;
  }

  netAt(index: NetIndex): Net {
    return this.nets[index] ?? 0;
  }

  /** Adds the net if it is new, and returns its index. Returns undefined if the net cannot be added. */
  add(net: Net): NetIndex | undefined {
    const at = this.search(net);
    if (at < this.sortedNets.length && this.sortedNets[at] === net) return this.sortedIndexes[at];
    // `netOf` gives net 0 for every address beyond class C, so net 0 must never have a route.
    if (net === 0 || this.nets.length === MAX_NETS) return undefined;
    this.sortedNets.splice(at, 0, net);
    this.sortedIndexes.splice(at, 0, this.nets.length);
    return this.nets.push(net) - 1;
  }

  /** Binary search: the position at which `sortedNets` has the net, or would have it. */
  private search(net: Net): number {
    let low = 0;
    let high = this.sortedNets.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.sortedNets[middle] ?? 0) < net) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
