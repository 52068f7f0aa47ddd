import type { Address } from '../../wire/address';

/** The most entries in a matrix. */
const MAX_PAIRS = 256;

/** The traffic of one protocol between two hosts. `source` is the sender of the first datagram. */
export interface Pair {
  readonly source: Address;
  readonly destination: Address;
  readonly protocol: number;
  /** The datagrams from `source` to `destination`. */
  there: number;
  /** The datagrams in the other direction. */
  back: number;
}

/** The Host Traffic Matrix (RFC 823 §4.2). */
export class TrafficMatrix {
  readonly pairs: Pair[] = [];
  /** The datagrams that were not counted because the matrix was full. */
  lost = 0;
  /** The key is the sum of the two addresses, which is the same in both directions. One address then identifies a pair. */
  private readonly buckets = new Map<number, Pair[]>();

  count(source: Address, destination: Address, protocol: number, datagrams: number): void {
    const key = source + destination;
    const bucket = this.buckets.get(key) ?? [];
    for (const pair of bucket) {
      if (pair.protocol !== protocol) continue;
      if (pair.source === source) return void (pair.there += datagrams);
      if (pair.destination === source) return void (pair.back += datagrams);
    }
    if (this.pairs.length === MAX_PAIRS) return void (this.lost += datagrams);
    const pair = { source, destination, protocol, there: datagrams, back: 0 };
    if (bucket.length === 0) this.buckets.set(key, [pair]);
    else bucket.push(pair);
    this.pairs.push(pair);
  }
}
