import { itemAt } from '../../base/arrays';
import type { InterfaceConfig } from '../../base/config';
import { INTERFACE_COUNTERS, NEIGHBOR_COUNTERS, zeroed, type Counters } from '../../ip/counters';
import { countOutput, sendInPieces, sentWhole, type Sent, type Transmit } from '../../ip/output';
import { type Outlet } from '../../link/outlet';
import { IN_TURN, URGENT } from '../../link/queue';
import { netOf, toAddress, type Address, type Net } from '../../wire/address';

export interface Interface {
  readonly index: number;
  readonly address: Address;
  readonly mtu: number;
  readonly outlet: Outlet;
  readonly counters: Counters<typeof INTERFACE_COUNTERS>;
}

/** The result of routing (RFC 823 §3.3): an interface, and the local net's destination address. */
export interface Hop {
  readonly iface: Interface;
  readonly to: Address;
  /** Undefined if the station is no neighbor. */
  readonly neighbor: Counters<typeof NEIGHBOR_COUNTERS> | undefined;
}

/** A gateway's way out, which keeps the counters of each interface and neighbor (RFC 823 §4.2). */
export class Output {
  readonly interfaces: readonly Interface[];
  readonly neighbors = new Map<Address, Counters<typeof NEIGHBOR_COUNTERS>>();
  private readonly byNet: ReadonlyMap<Net, Interface>;
  /** To the neighbors, and to the gateway's own addresses. */
  private readonly hops = new Map<Address, Hop>();

  constructor(
    configs: readonly InterfaceConfig[],
    outlets: readonly Outlet[],
    private readonly onQueueFull: (iface: Interface) => void,
  ) {
    this.interfaces = configs.map(({ address, mtu }, index) => ({
      index,
      address: toAddress(address),
      mtu,
      outlet: itemAt(outlets, index),
      counters: zeroed(INTERFACE_COUNTERS),
    }));
    this.byNet = new Map(this.interfaces.map((iface) => [netOf(iface.address), iface]));
    for (const iface of this.interfaces)
      this.hops.set(iface.address, { iface, to: iface.address, neighbor: undefined });
  }

  addNeighbor(address: Address): void {
    if (this.neighbors.has(address)) return;
    const counters = zeroed(NEIGHBOR_COUNTERS);
    this.neighbors.set(address, counters);
    const iface = this.interfaceTo(address);
    if (iface) this.hops.set(address, { iface, to: address, neighbor: counters });
  }

  countersOf(neighbor: Address): Counters<typeof NEIGHBOR_COUNTERS> | undefined {
    return this.hops.get(neighbor)?.neighbor;
  }

  isOwn(address: Address): boolean {
    return this.interfaceTo(address)?.address === address;
  }

  /** The interface on that address's net. */
  interfaceTo(address: Address): Interface | undefined {
    return this.byNet.get(netOf(address));
  }

  /** The hop to a station, if it is on an attached net. */
  hopTo(to: Address): Hop | undefined {
    const known = this.hops.get(to);
    if (known) return known;
    const iface = this.interfaceTo(to);
    return iface && { iface, to, neighbor: undefined };
  }

  originate(hop: Hop, bytes: Buffer, urgent = false): Sent {
    return this.count(hop, this.send(hop, bytes, urgent), true);
  }

  forward(hop: Hop, bytes: Buffer, urgent: boolean): Sent {
    const sent = this.count(hop, this.send(hop, bytes, urgent), false);
    if (sent.outcome !== 'sent') return sent;
    if (hop.neighbor) hop.neighbor.forwarded++;
    else hop.iface.counters.toHosts++;
    return sent;
  }

  private send(hop: Hop, bytes: Buffer, urgent: boolean): Sent {
    const { iface, to } = hop;
    return bytes.length <= iface.mtu
      ? sentWhole(bytes, iface.outlet.transmit(to, bytes, urgent ? URGENT : IN_TURN))
      : sendInPieces(bytes, iface.mtu, this.transmitter(hop, urgent));
  }

  private transmitter({ iface, to }: Hop, urgent: boolean): Transmit {
    return (piece, follows) => iface.outlet.transmit(to, piece, { urgent, follows });
  }

  private count({ iface, neighbor }: Hop, sent: Sent, own: boolean): Sent {
    countOutput(iface.counters, sent, own);
    if (neighbor) countOutput(neighbor, sent, own);
    if (sent.outcome === 'queue-full') this.onQueueFull(iface);
    return sent;
  }
}
