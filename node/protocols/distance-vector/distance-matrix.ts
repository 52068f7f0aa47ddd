// RFC 823 §4.4.4: the distance matrix. Its entry dm(I,J) is "the distance to network I from neighbor J as reported in
// the most recent routing update from neighbor J".
import type { Address } from '../../wire/address';
import type { Groups } from './distance-groups';
import { DistanceVector } from './distance-vector';
import { EncodedGroups } from './encoded-groups';
import type { KnownNets, NetIndex } from './known-nets';

/**
 * Only a neighbor that is up and has reported has a row. That takes the place of the RFC's connectivity vector: d(J)
 * is 1 for a neighbor with a row, and infinity for any other.
 */
export class DistanceMatrix {
  private sortedRows: readonly Row[] = [];

  constructor(
    private readonly nets: KnownNets,
    private readonly infinity: number,
  ) {}

  /** In the order of the neighbors' addresses. */
  get rows(): readonly Row[] {
    return this.sortedRows;
  }

  rowOf(neighbor: Address): Row | undefined {
    return this.rows.find((row) => row.neighbor === neighbor);
  }

  /** dm(I,J). */
  distance(index: NetIndex, neighbor: Address): number {
    return this.rowOf(neighbor)?.distanceTo(index) ?? this.infinity;
  }

  /** Copies a routing update into the neighbor's row. Returns the nets whose distance changed. */
  setRow(neighbor: Address, update: Groups): NetIndex[] {
    return (this.rowOf(neighbor) ?? this.addRow(neighbor)).replace(EncodedGroups.from(update));
  }

  deleteRow(neighbor: Address): void {
    this.sortedRows = this.rows.filter((row) => row.neighbor !== neighbor);
  }

  private addRow(neighbor: Address): Row {
    const row = new Row(neighbor, this.nets, this.infinity);
    this.sortedRows = [...this.rows, row].sort((a, b) => a.neighbor - b.neighbor);
    return row;
  }
}

/** The distances that one neighbor has reported. A net that its update leaves out is at infinity. */
export class Row {
  /** The list of next hops that has only this neighbor. All the routes through it share the list. */
  readonly asNextHops: readonly Address[];
  private readonly distances: DistanceVector;
  private lastUpdate = EncodedGroups.EMPTY;
  private lastUpdateRepeatsNet = false;

  constructor(
    readonly neighbor: Address,
    private readonly nets: KnownNets,
    private readonly infinity: number,
  ) {
    this.asNextHops = [neighbor];
    this.distances = new DistanceVector(infinity);
  }

  distanceTo(index: NetIndex): number {
    return this.distances.get(index);
  }

  /**
   * Returns the nets whose distance changed. An update may list a thousand nets and differ from the last in one, so
   * only the difference is applied.
   */
  replace(update: EncodedGroups): NetIndex[] {
    const { nets, distances, infinity, lastUpdate } = this;
    const { EMPTY } = EncodedGroups;
    // If a net was listed twice, removing one entry must not erase the other. The whole row is then written again.
    const { removed, added } = this.lastUpdateRepeatsNet
      ? { removed: lastUpdate.changesTo(EMPTY).removed, added: EMPTY.changesTo(update).added }
      : lastUpdate.changesTo(update);
    if (removed.length === 0 && added.length === 0) return [];
    this.lastUpdate = update;
    this.lastUpdateRepeatsNet = false;

    const oldDistances = new Map<NetIndex, number>();
    const write = (index: NetIndex, distance: number): void => {
      if (!oldDistances.has(index)) oldDistances.set(index, distances.get(index));
      distances.set(index, distance);
    };
    for (const { net, distance } of removed) {
      const index = nets.indexOf(net);
      if (index !== undefined && distance < infinity) write(index, infinity);
    }
    for (const { net, distance } of added) {
      // §4.4.6: a new net is added to the list of nets.
      const index = nets.add(net);
      if (index === undefined || distance >= infinity) continue;
      // The RFC does not say what a net that is listed twice means. We take the smaller distance.
      if (distances.get(index) < infinity) this.lastUpdateRepeatsNet = true;
      write(index, Math.min(distance, distances.get(index)));
    }
    return [...oldDistances.keys()].filter((index) => distances.get(index) !== oldDistances.get(index));
  }
}
