import { itemAt } from '../../base/arrays';
import type { InterfaceConfig } from '../../base/config';
import { createCounters, INTERFACE_COUNTERS, NEIGHBOR_COUNTERS, type Counters } from '../../ip/counters';
import {
  countOutput,
  sendOrFragment,
  unfragmentedResult,
  type SendResult,
  type Transmit,
} from '../../ip/output';
import { broadcastTest } from '../../link/broadcast';
import { type Outlet } from '../../link/outlet';
import { NOT_URGENT, URGENT } from '../../link/queue';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';

export type NeighborCounters = Counters<typeof NEIGHBOR_COUNTERS>;

export interface Interface {
  readonly index: number;
  readonly address: Address;
  readonly mtu: number;
  readonly isBroadcast: (destination: Address) => boolean;
  readonly outlet: Outlet;
  readonly counters: Counters<typeof INTERFACE_COUNTERS>;
}

/** The result of routing (RFC 823 §3.3): the output interface, and the next hop's address on its net. */
export interface Hop {
  readonly iface: Interface;
  readonly to: Address;
  /** Undefined if the next hop is not a neighbor gateway. */
  readonly neighbor: NeighborCounters | undefined;
}

/** Sends a gateway's datagrams, and maintains the counters of each interface and neighbor (RFC 823 §4.2). */
export class Output {
  readonly interfaces: readonly Interface[];
  readonly neighbors = new Map<Address, NeighborCounters>();
  private readonly interfaceByNet: ReadonlyMap<Net, Interface>;
  private readonly neighborHops = new Map<Address, Hop>();

  constructor(
    configs: readonly InterfaceConfig[],
    outlets: readonly Outlet[],
    private readonly onQueueFull: (iface: Interface) => void,
  ) {
    this.interfaces = configs.map((config, index) => ({
      index,
      address: toAddress(config.address),
      mtu: config.mtu,
      isBroadcast: broadcastTest(config),
      outlet: itemAt(outlets, index),
      counters: createCounters(INTERFACE_COUNTERS),
    }));
    this.interfaceByNet = new Map(this.interfaces.map((iface) => [netOf(iface.address), iface]));
  }

  addNeighbor(address: Address): void {
    if (this.neighbors.has(address)) return;
    const counters = createCounters(NEIGHBOR_COUNTERS);
    this.neighbors.set(address, counters);
    const iface = this.interfaceTo(address);
    if (iface) this.neighborHops.set(address, { iface, to: address, neighbor: counters });
  }

  countersOf(neighbor: Address): NeighborCounters | undefined {
    return this.neighborHops.get(neighbor)?.neighbor;
  }

  isOwn(address: Address): boolean {
    return this.interfaceTo(address)?.address === address;
  }

  /** The interface on that address's net. */
  interfaceTo(address: Address): Interface | undefined {
    return this.interfaceByNet.get(netOf(address));
  }

  /** Returns undefined if the address is not on an attached net. */
  hopTo(to: Address): Hop | undefined {
    const known = this.neighborHops.get(to);
    if (known) return known;
    const iface = this.interfaceTo(to);
    return iface && { iface, to, neighbor: undefined };
  }

  /** Sends a datagram of the gateway's own. An urgent datagram goes ahead of the queue. */
  originate(hop: Hop, bytes: Buffer, urgent = false): SendResult {
    return this.count(hop, this.send(hop, bytes, urgent), true);
  }

  forward(hop: Hop, bytes: Buffer, urgent: boolean): SendResult {
    const sent = this.count(hop, this.send(hop, bytes, urgent), false);
    if (sent.outcome !== 'sent') return sent;
    if (hop.neighbor) hop.neighbor.forwarded++;
    else hop.iface.counters.toHosts++;
    return sent;
  }

  private send(hop: Hop, bytes: Buffer, urgent: boolean): SendResult {
    const { iface, to } = hop;
    return bytes.length <= iface.mtu
      ? unfragmentedResult(bytes, iface.outlet.transmit(to, bytes, urgent ? URGENT : NOT_URGENT))
      : sendOrFragment(bytes, iface.mtu, this.transmitter(hop, urgent));
  }

  private transmitter({ iface, to }: Hop, urgent: boolean): Transmit {
    return (piece, isLaterFragment) => iface.outlet.transmit(to, piece, { urgent, isLaterFragment });
  }

  private count({ iface, neighbor }: Hop, sent: SendResult, own: boolean): SendResult {
    countOutput(iface.counters, sent, own);
    if (neighbor) countOutput(neighbor, sent, own);
    if (sent.outcome === 'queue-full') this.onQueueFull(iface);
    return sent;
  }
}
