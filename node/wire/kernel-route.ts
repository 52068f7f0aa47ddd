// An entry of a Linux kernel's forwarding table, and the lookup by longest prefix.
import type { Address } from './address';
import { ADDRESS_BITS, prefixOf, type Prefix } from './prefix';

/** `local` is an address of the router itself. The last three discard datagrams. */
export const ROUTE_TYPES = ['unicast', 'local', 'blackhole', 'unreachable', 'prohibit'] as const;
export type RouteType = (typeof ROUTE_TYPES)[number];

/** A number that differs for each prefix, and sorts them by address and then by length. */
export const prefixKey = ({ number, prefixLength }: Prefix): number => number * 64 + prefixLength;

interface TableIndex {
  readonly byPrefix: ReadonlyMap<number, Prefix>;
  /** The prefix lengths that occur, with the longest first. */
  readonly lengths: readonly number[];
}

const indexes = new WeakMap<readonly Prefix[], TableIndex>();

function indexOf(table: readonly Prefix[]): TableIndex {
  let index = indexes.get(table);
  if (index === undefined) {
    index = {
      byPrefix: new Map(table.map((entry) => [prefixKey(entry), entry])),
      lengths: [...new Set(table.map(({ prefixLength }) => prefixLength))].sort((a, b) => b - a),
    };
    indexes.set(table, index);
  }
  return index;
}

/**
 * The entry with the longest prefix that contains the address, among those no longer than `maxLength`. The table must
 * never change, because its index is cached.
 */
export function longestMatch<Entry extends Prefix>(
  table: readonly Entry[],
  address: Address,
  maxLength = ADDRESS_BITS,
): Entry | undefined {
  const { byPrefix, lengths } = indexOf(table);
  for (const length of lengths) {
    const entry = length > maxLength ? undefined : byPrefix.get(prefixKey(prefixOf(address, length)));
    if (entry) return entry as Entry;
  }
  return undefined;
}
