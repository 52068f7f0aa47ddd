import type { InterfaceConfig } from '../config';
import { itemAt } from '../engine';
import { Link } from '../link/link';
import type { Station } from '../station';
import type { Address } from '../wire/address';
import { NO_FAULTS, type FaultsCommand } from '../wire/command';

/**
 * Says which arrivals a node takes in, and so which are captured. That is the one point of a datagram's way
 * where both backends and both injectors have applied every fault.
 */
export class Intake {
  faults: FaultsCommand = NO_FAULTS;
  /** Made only when asked for, and only to be asked whom they admit: they carry nothing. */
  private judges: { readonly faults: FaultsCommand; readonly links: readonly Link[] } | undefined;

  constructor(private readonly interfaces: readonly InterfaceConfig[]) {}

  takes(station: Station, iface: number, from: Address): boolean {
    if (station.phase !== 'running' || station.isPaused) return false;
    if (this.judges?.faults !== this.faults) {
      const links = this.interfaces.map(
        (config) =>
          new Link(
            config,
            () => false,
            () => 0,
          ),
      );
      for (const link of links) link.setFaults(this.faults);
      this.judges = { faults: this.faults, links };
    }
    return itemAt(this.judges.links, iface).admits(from);
  }
}
