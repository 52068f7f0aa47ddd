import type { Address } from '../wire/address';

/** The addresses on nets that join two stations which another net joins too. There, a name does not identify a next hop. */
export function addressesOnParallelNets(
  stations: ReadonlyMap<Address, string>,
  netOf: (address: Address) => string,
): Set<Address> {
  const byStation = new Map<string, Address[]>();
  for (const [address, name] of stations)
    if (!byStation.get(name)?.push(address)) byStation.set(name, [address]);
  const found = new Set<Address>();
  /** For each pair of nets, the addresses there of the first station that is on both. */
  const firstOnPair = new Map<string, readonly Address[]>();
  for (const addresses of byStation.values()) {
    const sorted = addresses.toSorted((a, b) => a - b).map((address) => ({ address, net: netOf(address) }));
    for (const [at, one] of sorted.entries()) {
      for (const other of sorted.slice(at + 1)) {
        const [key, pair] = [`${one.net} ${other.net}`, [one.address, other.address]];
        const first = firstOnPair.get(key);
        if (first) for (const address of [...first, ...pair]) found.add(address);
        else firstOnPair.set(key, pair);
      }
    }
  }
  return found;
}
