// A real router's forwarding table, with the topology's names. It is plain data. Look an address up in it with
// `longestMatch` (node/wire/kernel-route.ts).
import type { Address } from '../wire/address';
import type { RouteType } from '../wire/kernel-route';
import type { Prefix } from '../wire/prefix';

export interface NextHop {
  /** The net by which a datagram leaves. Undefined for a device that is on no net, such as a tunnel or a dummy. */
  readonly net?: string;
  /** Zero if the destination itself is on that net. */
  readonly address: Address;
  /** The node that has `address` in the topology, or else the dotted address. Undefined if `address` is zero. */
  readonly gateway?: string;
}

export interface ForwardingEntry extends Prefix {
  readonly type: RouteType;
  /** All equal-cost next hops that the kernel would use. Empty unless the type is `unicast`. */
  readonly nextHops: readonly NextHop[];
}

/** For each prefix, the one route that the kernel uses. It is sorted by address, and then by prefix length. */
export type ForwardingTable = readonly ForwardingEntry[];
