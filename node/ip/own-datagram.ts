import { netOf, type Address } from '../wire/address';
import { emitDatagram, type OutgoingDatagram } from '../wire/ip';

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

/** Encodes a datagram that leaves through the interface with the address `own`. */
export function emitOwnDatagram(datagram: OwnDatagram, own: Address, identification: number): Buffer {
  const { source = own, destination, onThisNet, protocol, payload, ttl, dontFragment, options } = datagram;
  const net = onThisNet && netOf(destination) === netOf(own) ? netOf(own) : 0;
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
