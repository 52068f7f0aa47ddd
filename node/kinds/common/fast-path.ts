// The interface between the batched sockets and a protocol core that can forward datagrams in place.
import type { Address } from '../../wire/address';

/**
 * Whether the interface's link admits every datagram. If `to` is given, also whether a datagram for that address
 * leaves at once and unchanged.
 */
export type IsClear = (iface: number, to?: Address) => boolean;

/** Where a forwarded datagram has to be sent. */
export interface Exit {
  readonly iface: number;
  readonly to: Address;
}

export interface ForwardingFastPath {
  /**
   * Rewrites the header of the datagram in place, and returns where the caller has to send it. Returns undefined,
   * and changes nothing, if the datagram needs the general path.
   */
  forward(iface: number, view: DataView, at: number, length: number): Exit | undefined;
  /** Adds the forwarded datagrams to the counters. Call it before any other call into the node. */
  flushCounters(): void;
}
