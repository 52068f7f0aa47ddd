import type { Address } from '../wire/address';
import { emitDatagram, type OutgoingDatagram } from '../wire/ip';
import { contains, type Prefix } from '../wire/prefix';

/**
 * A datagram that the node originates. Without a `source`, it gets the address of the outgoing interface.
 * Without an `identification`, it gets the node's next one.
 */
export type OwnDatagram = Omit<
  OutgoingDatagram,
  'source' | 'moreFragments' | 'fragmentOffset' | 'typeOfService'
> & {
  readonly source?: Address;
  /** The datagram goes into the urgent output queue. */
  readonly urgent?: boolean;
  /** For an information request: if the destination is on the outgoing net, both addresses get zero as their net. */
  readonly onThisNet?: boolean;
};

/** Only with this many bits of net does an address without them start with a zero byte, by which it is recognized. */
const MIN_ZEROED_BITS = 8;

/** Encodes a datagram that leaves through the interface with the address `own`. `onThisNet` needs `ownNet`. */
export function emitOwnDatagram(
  datagram: OwnDatagram,
  own: Address,
  identification: number,
  ownNet?: Prefix,
): Buffer {
  const { source = own, destination, onThisNet, protocol, payload, ttl, dontFragment, options } = datagram;
  const isZeroed =
    onThisNet && ownNet && ownNet.prefixLength >= MIN_ZEROED_BITS && contains(ownNet, destination);
  const net = isZeroed ? ownNet.number : 0;
  return emitDatagram({
    source: source - net,
    destination: destination - net,
    protocol,
    payload,
    ttl,
    identification,
    dontFragment,
    options,
  });
}
