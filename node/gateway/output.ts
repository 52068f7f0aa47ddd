import {
  countOriginated,
  countOutput,
  INTERFACE_COUNTERS,
  NEIGHBOR_COUNTERS,
  zeroed,
  type Counters,
} from '../counters';
import type { Environment, Outcome } from '../engine';
import { netOf, type Address, type Net } from '../wire/address';

export interface Interface {
  readonly index: number;
  readonly address: Address;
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
  private readonly byNet: ReadonlyMap<Net, Interface>;

  constructor(
    addresses: readonly Address[],
    private readonly environment: Environment,
  ) {
    this.interfaces = addresses.map((address, index) => ({
      index,
      address,
      counters: zeroed(INTERFACE_COUNTERS),
    }));
    this.byNet = new Map(this.interfaces.map((iface) => [netOf(iface.address), iface]));
  }

  addNeighbor(address: Address): void {
    this.neighbors.set(address, zeroed(NEIGHBOR_COUNTERS));
  }

  /** The hop to a station, if it is on an attached net. */
  hopTo(to: Address): Hop | undefined {
    const iface = this.byNet.get(netOf(to));
    return iface && { iface, to };
  }

  originate({ iface, to }: Hop, bytes: Buffer): Outcome {
    const outcome = this.environment.transmit(iface.index, to, bytes);
    countOriginated(iface.counters, outcome, bytes);
    const neighbor = this.neighbors.get(to);
    if (neighbor) countOriginated(neighbor, outcome, bytes);
    return outcome;
  }

  forward({ iface, to }: Hop, bytes: Buffer): Outcome {
    const outcome = this.environment.transmit(iface.index, to, bytes);
    countOutput(iface.counters, outcome, bytes);
    const neighbor = this.neighbors.get(to);
    if (neighbor) countOutput(neighbor, outcome, bytes);
    if (outcome === 'sent') {
      if (neighbor) neighbor.forwarded++;
      else iface.counters.toHosts++;
    }
    return outcome;
  }
}
