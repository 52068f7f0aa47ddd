// RFC 823 §4.4.4: each neighbor gets a routing update of its own, tailored to it. "The gateway reports a network to a
// neighbor only if it is as close to or closer to that network than its neighbor."
import { MAX_NETS } from '../common/routing';
import type { Groups } from './distance-groups';
import type { Row } from './distance-matrix';
import { DistanceVector } from './distance-vector';
import { EncodedGroups, type RouteEntry } from './encoded-groups';
import type { KnownNets, NetIndex } from './known-nets';
import type { RoutingTable } from './routing-table';

/** The update for one neighbor. Few nets change between two updates, so the rule is applied again only to those. */
export class TailoredUpdate {
  private groups = EncodedGroups.EMPTY;
  /** The distance at which `groups` reports each net. A net that it leaves out is at infinity. */
  private readonly reported: DistanceVector;
  /** The nets whose distances may have changed since `groups` was built. */
  private staleNets: NetIndex[];

  constructor(
    private readonly nets: KnownNets,
    private readonly table: RoutingTable,
    private readonly infinity: number,
  ) {
    this.reported = new DistanceVector(infinity);
    this.staleNets = nets.indexes();
  }

  /** Our distance to this net, or the neighbor's, may have changed. */
  invalidate(index: NetIndex): void {
    this.staleNets.push(index);
    // The list must not grow without limit while `spacing` delays the next update.
    if (this.staleNets.length > 2 * MAX_NETS) this.staleNets = this.nets.indexes();
  }

  /**
   * Returns the update's groups, sorted by distance and then by net. It is the same object until the contents change.
   * `row` is the neighbor's row of the distance matrix, if it has one.
   */
  current(row: Row | undefined): Groups {
    const removed: RouteEntry[] = [];
    const added: RouteEntry[] = [];
    for (const index of this.staleNets) {
      const oldDistance = this.reported.get(index);
      const distance = this.distanceToReport(index, row);
      if (distance === oldDistance) continue;
      this.reported.set(index, distance);
      const net = this.nets.netAt(index);
      if (oldDistance < this.infinity) removed.push({ net, distance: oldDistance });
      if (distance < this.infinity) added.push({ net, distance });
    }
    this.staleNets = [];
    this.groups = this.groups.with({ removed, added });
    return this.groups;
  }

  /** The tailoring rule: report MinD(I) if MinD(I) <= dm(I,J). */
  private distanceToReport(index: NetIndex, row: Row | undefined): number {
    const ownDistance = this.table.minimumDistance(index);
    const neighborDistance = row?.distanceTo(index) ?? this.infinity;
    return ownDistance <= neighborDistance ? ownDistance : this.infinity;
  }
}
