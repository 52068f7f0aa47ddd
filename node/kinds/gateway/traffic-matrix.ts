import type { Address } from '../../wire/address';

/** Pairs of addresses, with a protocol, that a table has room for. */
const MAX_PAIRS = 256;

/** Its source is the sender of the first datagram seen. */
export interface Pair {
  readonly source: Address;
  readonly destination: Address;
  readonly protocol: number;
  there: number;
  back: number;
}

/** The Host Traffic Matrix (RFC 823 §4.2). */
export class TrafficMatrix {
  readonly pairs: Pair[] = [];
  /** Datagrams of pairs for which there was no room. */
  lost = 0;
  /** By the sum of the addresses, so that either one tells the other. */
  private readonly buckets = new Map<number, Pair[]>();

  count(source: Address, destination: Address, protocol: number, datagrams: number): void {
    const key = (source + destination) | 0;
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
