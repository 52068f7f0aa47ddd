import type { Counters, GATEWAY_COUNTERS } from '../../ip/counters';
import { countOriginated } from '../../ip/output';
import { emitDatagram, IP_HEADER_BYTES, PROTOCOL, type OutgoingDatagram } from '../../wire/ip';
import type { Hop, Output } from './output';

/** RFC 827 asks for a very small time to live, because an EGP message crosses no gateway. */
const EGP_TTL = 1;

export type RoutingMessage = Pick<
  OutgoingDatagram,
  'source' | 'destination' | 'protocol' | 'payload' | 'dontFragment'
>;

/** Sends the messages of the routing protocol and of EGP, ahead of any queued traffic, and counts them. */
export class RoutingOutput {
  constructor(
    private readonly counters: Counters<typeof GATEWAY_COUNTERS>,
    private readonly output: Output,
    private readonly nextIdentification: () => number,
  ) {}

  /** If there is no hop, the message is only counted as unsent. */
  send(hop: Hop | undefined, { source, destination, protocol, payload, dontFragment }: RoutingMessage): void {
    const { counters } = this;
    if (hop === undefined) return countOriginated(counters, undefined);
    // RFC 823 Appendix A sets the identification to 0, but a datagram that will be fragmented needs a real one.
    const willFragment = IP_HEADER_BYTES + payload.length > hop.iface.mtu && !dontFragment;
    const identification = willFragment ? this.nextIdentification() : 0;
    const ttl = protocol === PROTOCOL.egp ? EGP_TTL : undefined;
    const bytes = emitDatagram({ source, destination, protocol, payload, ttl, identification, dontFragment });
    const sent = this.output.originate(hop, bytes, true);
    countOriginated(counters, sent);
    // A message that the gateway sends to itself, to test an interface, is not counted as routing traffic.
    if (sent.outcome !== 'sent' || hop.to === hop.iface.address) return;
    counters.routingMessages++;
    counters.routingBytes += sent.bytes;
  }
}
