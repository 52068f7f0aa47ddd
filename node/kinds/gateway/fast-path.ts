import { itemAt } from '../../base/arrays';
import type { Counters, NEIGHBOR_COUNTERS } from '../../ip/counters';
import type { Routing } from '../../protocols/common/routing';
import { netOf, type Address } from '../../wire/address';
import { IP_HEADER_BYTES, PLAIN_HEADER, PROTOCOL } from '../../wire/ip';
import type { Output } from './output';
import type { Statistics } from './statistics';

const MORE_FRAGMENTS_OR_OFFSET = 0x3fff;
/** One of time to live, in the word that it shares with the protocol. */
const ONE_HOP = 0x100;
/** Past so many ways, those there are get settled and forgotten. */
const MAX_WAYS = 16;

/** Whether the link does nothing to a datagram from any station or, if `to` is given, to one for that station. */
export type IsClear = (iface: number, to?: Address) => boolean;

export interface FastPathContext {
  readonly counters: { forwarded: number };
  readonly output: Output;
  readonly routing: Routing;
  readonly statistics: Statistics;
  readonly isClear: IsClear;
}

/** Where a datagram is to be sent. The address is signed, as V8 would allocate a larger number. */
export interface Exit {
  readonly iface: number;
  readonly to: number;
}

/** How the datagrams of one interface, pair and protocol go on, and those not yet counted. Addresses are signed. */
class Way implements Exit {
  from = 0;
  source = 0;
  destination = 0;
  protocol = 0;
  iface = 0;
  to = 0;
  mtu = 0;
  neighbor: Counters<typeof NEIGHBOR_COUNTERS> | undefined;
  datagrams = 0;
  bytes = 0;
}

const fold = (sum: number): number => {
  const once = (sum & 0xffff) + (sum >> 16);
  return (once & 0xffff) + (once >> 16);
};

/**
 * Forwards ordinary datagrams where they lie, without allocating, to the same bytes and counts as `Forwarder`.
 *
 * It knows a route only from one `settle` to the next, and nothing else may be asked of the gateway in between:
 * so there is no cache to keep true.
 */
export class FastPath {
  private readonly ways = Array.from({ length: MAX_WAYS }, () => new Way());
  private used = 0;

  constructor(private readonly context: FastPathContext) {}

  /** Rewrites the header of a datagram that the caller must then send. Undefined, with nothing changed, for any that is unusual. */
  take(from: number, view: DataView, at: number, length: number): Exit | undefined {
    if (length < IP_HEADER_BYTES || view.getUint8(at) !== PLAIN_HEADER) return undefined;
    if (view.getUint16(at + 2) !== length || view.getUint16(at + 6) & MORE_FRAGMENTS_OR_OFFSET)
      return undefined;
    const ttl = view.getUint8(at + 8);
    let sum = 0;
    for (let word = 0; word < IP_HEADER_BYTES; word += 2) sum += view.getUint16(at + word);
    if (ttl < 2 || fold(sum) !== 0xffff) return undefined;
    const way = this.wayOf(from, view.getInt32(at + 12), view.getInt32(at + 16), view.getUint8(at + 9));
    if (way === undefined || length > way.mtu) return undefined;
    view.setUint8(at + 8, ttl - 1);
    view.setUint16(at + 10, ~fold(sum - view.getUint16(at + 10) - ONE_HOP));
    way.datagrams++;
    way.bytes += length;
    return way;
  }

  /** Counts what has been taken, and forgets the routes. */
  settle(): void {
    const { counters, output, statistics } = this.context;
    for (let index = 0; index < this.used; index++) {
      const { from, iface, neighbor, source, destination, protocol, datagrams, bytes } = itemAt(
        this.ways,
        index,
      );
      if (datagrams === 0) continue;
      const arrived = itemAt(output.interfaces, from).counters;
      const left = itemAt(output.interfaces, iface).counters;
      arrived.bytesIn += bytes;
      arrived.toForward += datagrams;
      left.bytesOut += bytes;
      if (neighbor) {
        neighbor.bytesOut += bytes;
        neighbor.forwarded += datagrams;
      } else {
        left.toHosts += datagrams;
      }
      counters.forwarded += datagrams;
      statistics.onForwarded(source >>> 0, destination >>> 0, protocol, datagrams);
    }
    this.used = 0;
  }

  private wayOf(from: number, source: number, destination: number, protocol: number): Way | undefined {
    for (let index = this.used - 1; index >= 0; index--) {
      const way = itemAt(this.ways, index);
      if (
        way.destination === destination &&
        way.source === source &&
        way.protocol === protocol &&
        way.from === from
      )
        return way;
    }
    return this.open(from, source, destination, protocol);
  }

  private open(from: number, source: number, destination: number, protocol: number): Way | undefined {
    const { output, routing, isClear } = this.context;
    // Probes and a protocol's own messages have rules of their own, and so has an address that leaves out its net.
    if (protocol === PROTOCOL.ggp || protocol === routing.ipProtocol) return undefined;
    if (source >>> 24 === 0 || destination >>> 24 === 0) return undefined;
    const address = destination >>> 0;
    const net = netOf(address);
    if (output.isOwn(address) || !isClear(from) || routing.isMultipath?.(net)) return undefined;
    const next = routing.nextHop(net, source >>> 0);
    if (next === undefined) return undefined;
    const to = next === 'attached' ? address : next;
    const iface = output.interfaceTo(to);
    // One that goes back the way it came may call for a redirect.
    if (iface === undefined || iface.index === from || !isClear(iface.index, to)) return undefined;

    if (this.used === MAX_WAYS) this.settle();
    const way = itemAt(this.ways, this.used++);
    way.from = from;
    way.source = source;
    way.destination = destination;
    way.protocol = protocol;
    way.iface = iface.index;
    way.to = to | 0;
    way.mtu = iface.mtu;
    way.neighbor = output.countersOf(to);
    way.datagrams = way.bytes = 0;
    return way;
  }
}
