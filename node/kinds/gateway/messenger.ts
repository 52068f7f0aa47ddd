import type { Counters, GATEWAY_COUNTERS } from '../../ip/counters';
import { countOwn, type Sent } from '../../ip/output';
import type { Message, Routing } from '../../protocols/common/routing';
import type { Address } from '../../wire/address';
import { copyRange, SHORT_COPY, u32At, u8At } from '../../wire/bytes';
import { emitFragments } from '../../wire/fragment';
import { BARE_PROBES, isGatewayType } from '../../wire/ggp';
import {
  DESTINATION_AT,
  emitDatagram,
  IP_HEADER_BYTES,
  isPlain,
  MAX_DATAGRAM_BYTES,
  PROTOCOL,
  PROTOCOL_AT,
  SOURCE_AT,
} from '../../wire/ip';
import { Lender } from '../../wire/lender';
import type { Hop, Interface, Output } from './output';

/** RFC 827 asks for a very small one: an EGP message crosses no gateway. */
const EGP_TTL = 1;

const lender = new Lender();

/** Takes routing messages out of their datagrams, and puts them in. They are nearly all that a simulated catenet carries. */
export class Messenger {
  /** A routing message has no identification until it is fragmented, when `identify` gives one. */
  constructor(
    private readonly counters: Counters<typeof GATEWAY_COUNTERS>,
    private readonly output: Output,
    private readonly identify: () => number,
  ) {}

  /**
   * Hands the protocol an ordinary message of RFC 823, to the same effect as the way through `Forwarder` and `Endpoint`.
   * False, with nothing done, for any other bytes.
   */
  deliver(routing: Routing, iface: Interface, bytes: Buffer, nowMs: number): boolean {
    if (bytes.length <= IP_HEADER_BYTES || bytes[PROTOCOL_AT] !== PROTOCOL.ggp) return false;
    if (!isGatewayType(u8At(bytes, IP_HEADER_BYTES)) || u32At(bytes, DESTINATION_AT) !== iface.address)
      return false;
    if (routing.ipProtocol !== PROTOCOL.ggp || routing.inspect || !isPlain(bytes)) return false;
    iface.counters.forGateway++;
    const message: Message = {
      source: u32At(bytes, SOURCE_AT),
      destination: iface.address,
      protocol: PROTOCOL.ggp,
      payload: payloadOf(bytes),
    };
    if (routing.receive(message, iface.index, nowMs)) this.counters.consumed++;
    else this.counters['dropped.malformed']++;
    return true;
  }

  /** Without a hop, the message is counted as unsent. Without `from`, it has the interface's address. */
  send(
    hop: Hop | undefined,
    from: Address | undefined,
    destination: Address,
    protocol: number,
    payload: Buffer,
    dontFragment = false,
  ): void {
    const { counters } = this;
    if (hop === undefined) return countOwn(counters, undefined);
    const { address } = hop.iface;
    const source = from ?? address;
    const isUsual =
      protocol === PROTOCOL.ggp && source === address && destination === hop.to && !dontFragment;
    const probe = isUsual ? BARE_PROBES.indexOf(payload) : -1;
    const kept =
      probe < 0
        ? undefined
        : (hop.probes[probe] ??= emitDatagram({ source, destination, protocol, payload }));
    const sent = kept
      ? this.output.originate(hop, kept, true)
      : this.emit(hop, source, destination, protocol, payload, dontFragment);
    countOwn(counters, sent);
    // A probe of an interface crosses no net.
    if (sent.outcome !== 'sent' || hop.to === address) return;
    counters.routingMessages++;
    counters.routingBytes += sent.bytes;
  }

  private emit(
    hop: Hop,
    source: Address,
    destination: Address,
    protocol: number,
    payload: Buffer,
    dontFragment: boolean,
  ): Sent {
    const { mtu } = hop.iface;
    const ttl = protocol === PROTOCOL.egp ? EGP_TTL : undefined;
    const length = IP_HEADER_BYTES + payload.length;
    const isWhole = length <= mtu || dontFragment || length > MAX_DATAGRAM_BYTES;
    const identification = isWhole ? 0 : this.identify();
    const datagram = { source, destination, protocol, payload, ttl, identification, dontFragment };
    return isWhole
      ? this.output.originate(hop, emitDatagram(datagram), true)
      : this.output.originateFragments(hop, emitFragments(datagram, mtu));
  }
}

/** Of a plain datagram. It holds until the next is asked for. */
function payloadOf(bytes: Buffer): Buffer {
  const length = bytes.length - IP_HEADER_BYTES;
  if (length > SHORT_COPY) return bytes.subarray(IP_HEADER_BYTES);
  const payload = lender.lend(length);
  copyRange(bytes, IP_HEADER_BYTES, bytes.length, payload, 0);
  return payload;
}
