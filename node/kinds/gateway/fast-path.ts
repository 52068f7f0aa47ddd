import { itemAt } from '../../base/arrays';
import type { Routing } from '../../protocols/common/routing';
import { netOf, type Address } from '../../wire/address';
import { IP_HEADER_BYTES, PLAIN_HEADER, PROTOCOL } from '../../wire/ip';
import type { Exit, ForwardingFastPath, IsClear } from '../common/fast-path';
import type { NeighborCounters, Output } from './output';
import type { Statistics } from './statistics';

/** The offsets of the fields in the IP header. */
const FIELD = {
  totalLength: 2,
  flags: 6,
  ttl: 8,
  protocol: 9,
  checksum: 10,
  source: 12,
  destination: 16,
} as const;
const MORE_FRAGMENTS_OR_OFFSET = 0x3fff;
/** A time to live of 1, in the 16-bit word that it shares with the protocol. */
const ONE_HOP = 0x100;
/** When the flow cache reaches this size, its counters are flushed and it is cleared. */
const MAX_FLOWS = 16;

export interface FastPathContext {
  readonly counters: { forwarded: number };
  readonly output: Output;
  readonly routing: Routing;
  readonly statistics: Statistics;
  readonly isClear: IsClear;
}

/** The route of one flow: the datagrams that have the same input interface, source, destination and protocol. */
class FlowCacheEntry implements Exit {
  inputIface = 0;
  source: Address = 0;
  destination: Address = 0;
  protocol = 0;
  iface = 0;
  to: Address = 0;
  mtu = 0;
  neighbor: NeighborCounters | undefined;
  /** The datagrams that have been forwarded but not yet added to the gateway's counters, and their bytes. */
  datagrams = 0;
  bytes = 0;
}

/** Adds the carries of a sum back into its low 16 bits, as the internet checksum requires. */
function foldCarries(sum: number): number {
  const once = (sum & 0xffff) + (sum >> 16);
  return (once & 0xffff) + (once >> 16);
}

/**
 * Forwards ordinary datagrams in place, in the socket's receive buffer. The resulting bytes and counters are the same as
 * with `Forwarder`.
 *
 * The flow cache lasts for one batch of datagrams, and the caller makes no other call into the gateway during a batch.
 * So no route can change while it is cached, and the cache needs no invalidation.
 */
export class FastPath implements ForwardingFastPath {
  /** The first `flowCount` entries are in use. The objects are reused. */
  private readonly flows = Array.from({ length: MAX_FLOWS }, () => new FlowCacheEntry());
  private flowCount = 0;

  constructor(private readonly context: FastPathContext) {}

  forward(inputIface: number, view: DataView, at: number, length: number): Exit | undefined {
    if (length < IP_HEADER_BYTES || view.getUint8(at) !== PLAIN_HEADER) return undefined;
    if (view.getUint16(at + FIELD.totalLength) !== length) return undefined;
    if (view.getUint16(at + FIELD.flags) & MORE_FRAGMENTS_OR_OFFSET) return undefined;
    const ttl = view.getUint8(at + FIELD.ttl);
    let sum = 0;
    for (let word = 0; word < IP_HEADER_BYTES; word += 2) sum += view.getUint16(at + word);
    if (ttl < 2 || foldCarries(sum) !== 0xffff) return undefined;
    const flow = this.flowOf(inputIface, view, at);
    if (flow === undefined || length > flow.mtu) return undefined;
    view.setUint8(at + FIELD.ttl, ttl - 1);
    view.setUint16(at + FIELD.checksum, ~foldCarries(sum - view.getUint16(at + FIELD.checksum) - ONE_HOP));
    flow.datagrams++;
    flow.bytes += length;
    return flow;
  }

  /** Adds the flows' counts to the gateway's counters, and clears the flow cache. */
  flushCounters(): void {
    const { counters, output, statistics } = this.context;
    for (let index = 0; index < this.flowCount; index++) {
      const flow = itemAt(this.flows, index);
      const { neighbor, datagrams, bytes } = flow;
      if (datagrams === 0) continue;
      const inputCounters = itemAt(output.interfaces, flow.inputIface).counters;
      const outputCounters = itemAt(output.interfaces, flow.iface).counters;
      inputCounters.bytesIn += bytes;
      inputCounters.toForward += datagrams;
      outputCounters.bytesOut += bytes;
      if (neighbor) {
        neighbor.bytesOut += bytes;
        neighbor.forwarded += datagrams;
      } else {
        outputCounters.toHosts += datagrams;
      }
      counters.forwarded += datagrams;
      statistics.onForwarded(flow.source, flow.destination, flow.protocol, datagrams);
    }
    this.flowCount = 0;
  }

  private flowOf(inputIface: number, view: DataView, at: number): FlowCacheEntry | undefined {
    const source = view.getUint32(at + FIELD.source);
    const destination = view.getUint32(at + FIELD.destination);
    const protocol = view.getUint8(at + FIELD.protocol);
    for (let index = this.flowCount - 1; index >= 0; index--) {
      const flow = itemAt(this.flows, index);
      if (
        flow.destination === destination &&
        flow.source === source &&
        flow.protocol === protocol &&
        flow.inputIface === inputIface
      )
        return flow;
    }
    return this.addFlow(inputIface, source, destination, protocol);
  }

  /** Returns undefined if the flow needs the general path. */
  private addFlow(
    inputIface: number,
    source: Address,
    destination: Address,
    protocol: number,
  ): FlowCacheEntry | undefined {
    const { output, routing, isClear } = this.context;
    // Probes and routing messages have special rules. So has an address with net number 0, which means "this net".
    if (protocol === PROTOCOL.ggp || protocol === routing.ipProtocol) return undefined;
    if (source >>> 24 === 0 || destination >>> 24 === 0) return undefined;
    const net = netOf(destination);
    if (output.isOwn(destination) || !isClear(inputIface) || routing.isMultipath?.(net)) return undefined;
    const nextHop = routing.nextHop(net, source);
    if (nextHop === undefined) return undefined;
    const to = nextHop === 'attached' ? destination : nextHop;
    const iface = output.interfaceTo(to);
    // A datagram that leaves by its input interface may need a redirect.
    if (iface === undefined || iface.index === inputIface || !isClear(iface.index, to)) return undefined;

    if (this.flowCount === MAX_FLOWS) this.flushCounters();
    const flow = itemAt(this.flows, this.flowCount++);
    flow.inputIface = inputIface;
    flow.source = source;
    flow.destination = destination;
    flow.protocol = protocol;
    flow.iface = iface.index;
    flow.to = to;
    flow.mtu = iface.mtu;
    flow.neighbor = output.countersOf(to);
    flow.datagrams = flow.bytes = 0;
    return flow;
  }
}
