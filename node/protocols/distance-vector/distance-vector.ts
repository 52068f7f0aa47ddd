import type { NetIndex } from './known-nets';

const INITIAL_LENGTH = 64;

/**
 * A distance to each net. Every distance is `infinity` until it is set, also for a net that is learned later
 * (RFC 823 §4.4.6). A distance takes one byte, because a large simulation stores millions of them.
 */
export class DistanceVector {
  constructor(
    private readonly infinity: number,
    private distances = new Uint8Array(INITIAL_LENGTH).fill(infinity),
  ) {}

  get(index: NetIndex): number {
    return this.distances[index] ?? this.infinity;
  }

  set(index: NetIndex, distance: number): void {
    if (index >= this.distances.length) {
      const longer = new Uint8Array(2 * index).fill(this.infinity);
      longer.set(this.distances);
      this.distances = longer;
    }
    this.distances[index] = distance;
  }

  copy(): DistanceVector {
    return new DistanceVector(this.infinity, this.distances.slice());
  }
}
