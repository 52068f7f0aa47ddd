// Joins SRIP to EGP. The report knows only one system, so we treat an exterior neighbor's update like a neighbor's table.
import type { ExteriorConfig } from '../../base/config';
import { toAddress, type Address } from '../../wire/address';
import type { DistanceGroup } from '../../wire/ggp';
import type { KnownNet, Redistribution } from '../common/routing';
import type { TableEntry } from './codec';
import type { RoutingTable } from './table';

export class SripRedistribution implements Redistribution {
  /** What each exterior neighbor reports now. */
  private readonly offers: Map<Address, readonly Omit<TableEntry, 'nextHop'>[]>;
  private changesSeen = 0;
  private listener: ((nowMs: number) => void) | undefined;

  constructor(
    private readonly table: RoutingTable,
    { neighbors }: ExteriorConfig,
  ) {
    this.offers = new Map(neighbors.map(({ address }) => [toAddress(address), []]));
  }

  isExterior(address: Address): boolean {
    return this.offers.has(address);
  }

  nets(): KnownNet[] {
    return [...this.table.routes(), ...this.table.lostNets()];
  }

  setExterior(neighbor: Address, groups: readonly DistanceGroup[] | undefined, nowMs: number): void {
    const entries = (groups ?? []).flatMap(({ distance: hops, nets }) =>
      nets.map((destination) => ({ destination, hops })),
    );
    this.offers.set(neighbor, entries);
    this.table.merge(neighbor, entries);
    this.afterEvent(nowMs);
  }

  onChange(listener: (nowMs: number) => void): void {
    this.listener = listener;
  }

  /**
   * Call after anything that may have changed the table. SRIP stores only the route in use, and relies on the next
   * table for a detour. EGP's next update can be a whole poll interval away, so its last one is merged again.
   */
  afterEvent(nowMs: number): void {
    if (this.table.changes === this.changesSeen) return;
    for (const [neighbor, entries] of this.offers) this.table.merge(neighbor, entries);
    this.changesSeen = this.table.changes;
    this.listener?.(nowMs);
  }
}
