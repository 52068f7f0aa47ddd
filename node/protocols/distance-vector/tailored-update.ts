// RFC 823 §4.4.4: each neighbor gets a routing update of its own, tailored to it. "The gateway reports a network to a
// neighbor only if it is as close to or closer to that network than its neighbor."
import { applyChanges, type Groups, type RouteEntry } from './distance-groups';
import { DistanceVector } from './distance-vector';
import { EncodedGroups } from './encoded-groups';
import type { KnownNets, NetIndex } from './known-nets';

/** The two distances that the tailoring rule compares for a net. */
export interface TailoringDistances {
  /** MinD(I). */
  own(index: NetIndex): number;
  /** dm(I,J). */
  neighbor(index: NetIndex): number;
}

/** The update for one neighbor. Few nets change between two updates, so only those are looked at again. */
export class TailoredUpdate {
  private groups = EncodedGroups.EMPTY;
  /** The distance at which `groups` reports each net. A net that it leaves out is at infinity. */
  private readonly reported: DistanceVector;
  private staleNets: NetIndex[];

  constructor(
    private readonly nets: KnownNets,
    private readonly infinity: number,
    private readonly distances: TailoringDistances,
  ) {
    this.reported = new DistanceVector(infinity);
    this.staleNets = nets.indexes();
  }

  /** One of the two distances to this net may have changed. */
  invalidate(index: NetIndex): void {
    this.staleNets.push(index);
  }

  /** The groups are sorted by distance, and their nets by number. The same object is returned until they change. */
  current(): Groups {
    const removed: RouteEntry[] = [];
    const added: RouteEntry[] = [];
    for (const index of this.staleNets) {
      const oldDistance = this.reported.get(index);
      const distance = this.distanceToReport(index);
      if (distance === oldDistance) continue;
      this.reported.set(index, distance);
      const net = this.nets.netAt(index);
      if (oldDistance < this.infinity) removed.push({ net, distance: oldDistance });
      if (distance < this.infinity) added.push({ net, distance });
    }
    this.staleNets = [];
    return (this.groups = applyChanges(this.groups, { removed, added }));
  }

  /** The tailoring rule. */
  private distanceToReport(index: NetIndex): number {
    const distance = this.distances.own(index);
    return distance <= this.distances.neighbor(index) ? distance : this.infinity;
  }
}
