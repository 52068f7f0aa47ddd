import { itemAt } from '../../base/arrays';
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
  private readonly indexByNet = new Map<Net, NetIndex>();

  indexes(): NetIndex[] {
    return this.nets.map((_, index) => index);
  }

  indexOf(net: Net): NetIndex | undefined {
    return this.indexByNet.get(net);
  }

  netAt(index: NetIndex): Net {
    return itemAt(this.nets, index);
  }

  /** Adds the net if it is new, and returns its index. Returns undefined if the net cannot be added. */
  add(net: Net): NetIndex | undefined {
    const known = this.indexOf(net);
    if (known !== undefined) return known;
    // `netOf` gives net 0 for every address beyond class C, so net 0 must never have a route.
    if (net === 0 || this.nets.length === MAX_NETS) return undefined;
    this.indexByNet.set(net, this.nets.length);
    return this.nets.push(net) - 1;
  }
}
