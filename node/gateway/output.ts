import type { InterfaceConfig } from '../config';
import { INTERFACE_COUNTERS, NEIGHBOR_COUNTERS, zeroed, type Counters } from '../counters';
import type { Environment, Outcome } from '../engine';
import { IN_TURN, URGENT } from '../link/queue';
import { countOutput, sendInPieces, sentWhole, type Sent } from '../sending';
import { netOf, toAddress, type Address, type Net } from '../wire/address';

export interface Interface {
  readonly index: number;
  readonly address: Address;
  readonly mtu: number;
  readonly counters: Counters<typeof INTERFACE_COUNTERS>;
}

/** The result of routing (RFC 823 §3.3): an interface, and the local net's destination address. */
export interface Hop {
  readonly iface: Interface;
  readonly to: Address;
}

/** A gateway's way out, which keeps the counters of each interface and neighbor (RFC 823 §4.2). */
export class Output {
  readonly interfaces: readonly Interface[];
  readonly neighbors = new Map<Address, Counters<typeof NEIGHBOR_COUNTERS>>();
  /** These are by `address | 0`, which is quicker to look up than an address beyond class A. */
  private readonly byNet: ReadonlyMap<Net, Interface>;
  private readonly byNeighbor = new Map<Address, Counters<typeof NEIGHBOR_COUNTERS>>();

  constructor(
    configs: readonly InterfaceConfig[],
    private readonly environment: Pick<Environment, 'transmit'>,
    private readonly onQueueFull: (iface: Interface) => void,
  ) {
    this.interfaces = configs.map(({ address, mtu }, index) => ({
      index,
      address: toAddress(address),
      mtu,
      counters: zeroed(INTERFACE_COUNTERS),
    }));
    this.byNet = new Map(this.interfaces.map((iface) => [netOf(iface.address) | 0, iface]));
  }

  addNeighbor(address: Address): void {
    if (this.neighbors.has(address)) return;
    const counters = zeroed(NEIGHBOR_COUNTERS);
    this.neighbors.set(address, counters);
    this.byNeighbor.set(address | 0, counters);
  }

  countersOf(neighbor: Address): Counters<typeof NEIGHBOR_COUNTERS> | undefined {
    return this.byNeighbor.get(neighbor | 0);
  }

  isOwn(address: Address): boolean {
    return this.interfaceTo(address)?.address === address;
  }

  /** The interface on that address's net. */
  interfaceTo(address: Address): Interface | undefined {
    return this.byNet.get(netOf(address) | 0);
  }

  /** The hop to a station, if it is on an attached net. */
  hopTo(to: Address): Hop | undefined {
    const iface = this.interfaceTo(to);
    return iface && { iface, to };
  }

  /** A routing message has no identification until it needs one, which `identify` then gives. */
  originate(hop: Hop, bytes: Buffer, urgent = false, identify?: () => number): Sent {
    return this.send(hop, bytes, true, urgent, identify);
  }

  forward(hop: Hop, bytes: Buffer, urgent: boolean): Sent {
    const sent = this.send(hop, bytes, false, urgent);
    if (sent.outcome !== 'sent') return sent;
    const neighbor = this.countersOf(hop.to);
    if (neighbor) neighbor.forwarded++;
    else hop.iface.counters.toHosts++;
    return sent;
  }

  private send(
    { iface, to }: Hop,
    bytes: Buffer,
    own: boolean,
    urgent = false,
    identify?: () => number,
  ): Sent {
    const sent =
      bytes.length <= iface.mtu
        ? sentWhole(bytes, this.environment.transmit(iface.index, to, bytes, urgent ? URGENT : IN_TURN))
        : this.sendFragments(iface, to, bytes, urgent, identify);
    countOutput(iface.counters, sent, own);
    const neighbor = this.countersOf(to);
    if (neighbor) countOutput(neighbor, sent, own);
    if (sent.outcome === 'queue-full') this.onQueueFull(iface);
    return sent;
  }

  private sendFragments(
    { index, mtu }: Interface,
    to: Address,
    bytes: Buffer,
    urgent: boolean,
    identify?: () => number,
  ): Sent {
    const transmit = (piece: Buffer, follows: boolean): Outcome =>
      this.environment.transmit(index, to, piece, { urgent, follows });
    return sendInPieces(bytes, mtu, transmit, identify);
  }
}
